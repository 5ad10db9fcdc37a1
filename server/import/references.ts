import type { Job } from './job.ts'
import { dangling } from './problems.ts'
import { labelOf, type Row } from './read.ts'
import type { Resolve } from './staging.ts'

/** What a row's list of keys stands for, without repeats. */
export const resolveAll = <Value>(row: Row<unknown>, keys: readonly string[], resolve: Resolve<Value>) => [
  ...new Set(keys.map((key) => resolve(key, labelOf(row)))),
]

/** Resolves the few users or characters that small models name. `query` selects key and value for the keys `$1`. */
export async function stagedResolver<Value>({ change }: Job, model: string, query: string, keys: string[]) {
  const values = new Map(await change.tuples<[string, Value]>(query, [keys]))
  const resolve: Resolve<Value> = (key, referrer) => values.get(key) ?? dangling(referrer, model, key)
  return resolve
}
