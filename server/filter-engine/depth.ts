import { Refusal } from '../platform/errors.ts'
import { limitProblem } from '../platform/limits/refusals.ts'
import type { Limits } from '../platform/limits/settings.ts'
import type { FilterCatalogue } from './catalogue.ts'

/** Refuses an expression that is part of too long a chain, counting those that contain it and those within it. */
export function assertShallow(limits: Limits, { filters }: FilterCatalogue, id: number, field: string): void {
  const termsOf = (each: number) => filters.get(each)?.terms ?? []
  if (termsOf(id).length === 0) return
  const uses = filters.values().flatMap((user) => user.terms.map((term) => ({ term, userId: user.id })))
  const byTerm = Map.groupBy(uses, ({ term }) => term)
  const usersOf = (each: number) => byTerm.get(each)?.map(({ userId }) => userId) ?? []

  function longestWay(next: (each: number) => readonly number[]): number {
    let steps = 0
    for (let level = new Set(next(id)); level.size > 0 && steps <= limits.expressionDepth; steps += 1) {
      level = new Set(level.values().flatMap(next))
    }
    return steps
  }
  if (longestWay(termsOf) + longestWay(usersOf) > limits.expressionDepth) {
    throw new Refusal(limitProblem(limits, 'expressionDepth', field))
  }
}
