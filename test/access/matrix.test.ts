// Tries every field of the schema as every kind of caller, against the table. table/who.ts explains its rows.
import { globSync } from 'node:fs'
import { partition } from 'es-toolkit'
import { isObjectType } from 'graphql'
import { expect, test } from 'vitest'
import { createSchema, pluginsFor } from '../../server/muster.ts'
import { testClock } from '../support/server.ts'
import { tryMutation, tryQuery, trySubscription } from './support/attempts.ts'
import { openCommunity } from './support/community.ts'
import { startPlugins } from './support/plugins.ts'
import { expandRow, formatProbe, type Probe } from './support/probes.ts'
import { EVERYONE, SCOPES, type Row } from './table/who.ts'

const files = globSync('table/*.ts', { cwd: import.meta.dirname }).toSorted()
const table: Row[] = (await Promise.all(files.map((file) => import(`./${file}`)))).flatMap(
  (file) => file.default ?? [],
)

const CALLERS = [...EVERYONE.split(' '), 'superuser']
const PEOPLE = CALLERS.filter((caller) => !SCOPES.includes(caller))

const allows = ({ who }: Row, caller: string) =>
  caller === 'superuser' ? !who.includes('-superuser') : who.split(' ').includes(caller)

/** Mutations cost more, so one token with all the scopes that a row does not name stands for a token with each. */
function listCallers(row: Row) {
  const [allowed, refused] = partition(PEOPLE, (caller) => allows(row, caller))
  const [named, others] = partition(SCOPES, (scope) => allows(row, scope))
  return others.length > 0
    ? { allowed: [...allowed, ...named], refused: [...refused, others.join(' ')] }
    : { allowed: [...allowed, 'groups.request'], refused }
}

function rowToAdd(type: string, field: string): string {
  if (type === 'Query') return `read(WHO, '${field}')`
  if (type === 'Mutation') return `write(WHO, '${field}', 'INPUT')`
  if (type === 'Subscription') return `stream(WHO, '${field}(after: $beforeJoining)', 'FIELDS')`
  return `read(WHO, '${field}', 'PATH { TO { A ${type}'), or its name in a row that has its neighbours`
}

test('the table has every field of the schema, and nothing else', async () => {
  const { plugins } = await startPlugins(testClock())
  const schema = createSchema(pluginsFor({ plugins }))
  const covered = new Set(table.flatMap((row) => expandRow(schema, row).covers))
  const missing = Object.values(schema.getTypeMap())
    .filter((type) => isObjectType(type))
    .filter(({ name }) => !name.startsWith('__'))
    .flatMap((type) => Object.keys(type.getFields()).map((field) => [type.name, field] as const))
    // Every attempt at a mutation reads its errors.
    .filter(
      ([type, field]) =>
        !covered.has(`${type}.${field}`) && !(type.endsWith('Payload') && field === 'errors'),
    )
    .map(([type, field]) => `${type}.${field}: add ${rowToAdd(type, field)}`)

  expect(missing, 'Say who is allowed, in a file of test/access/table/. See who.ts there').toEqual([])
  const named = new Set(table.flatMap(({ who }) => who.split(' ')))
  expect([...named.difference(new Set([...CALLERS, '', '-superuser']))], 'There is no such caller').toEqual(
    [],
  )
})

test(
  'every field is open to those whom the table names, and a refused mutation changes nothing',
  { timeout: 600_000 },
  async () => {
    const writers = table
      .filter(({ operation }) => operation === 'mutation')
      .flatMap((row) => listCallers(row).refused)
    const scopeLists = [...new Set([...SCOPES, ...writers])].filter((caller) => !PEOPLE.includes(caller))
    const { schema, values, getClient, getQueryRunner, reset } = await openCommunity(scopeLists)
    const rows = table.map((row) => expandRow(schema, row))
    const faults = new Map<string, string[]>()
    const report = (fault: string, caller: string) =>
      faults.set(fault, [...(faults.get(fault) ?? []), caller])

    const blame = (row: Row, caller: string) => (error: Error) =>
      report(`${row.fields} is no valid attempt (${error.message}) for`, caller)

    function compare(row: (typeof rows)[number], caller: string, isAllowed: boolean, seen: Probe[]) {
      const wrong = row.probes.filter((probe) => seen.includes(probe) !== isAllowed).map(formatProbe)
      const what = wrong.length === row.probes.length ? row.fields : [...new Set(wrong)].join(', ')
      if (wrong.length > 0) report(`${what}: ${isAllowed ? 'denied or empty for' : 'shown to'}`, caller)
    }

    for (const row of rows.filter(({ operation }) => operation !== 'mutation')) {
      const attempt = async (caller: string) =>
        row.operation === 'query'
          ? tryQuery(await getQueryRunner(caller), row.probes, values)
          : trySubscription(getClient(caller), row.probes, values)
      await Promise.all(
        CALLERS.map((caller) =>
          attempt(caller).then((seen) => compare(row, caller, allows(row, caller), seen), blame(row, caller)),
        ),
      )
    }
    await reset()

    for (const row of rows.filter(({ operation }) => operation === 'mutation')) {
      const { name } = row.probes[0]![0]!
      async function attempt(caller: string, isAllowed: boolean) {
        const { refusal, seen } = await tryMutation(getClient(caller), row.probes, values)
        if (!refusal === isAllowed) compare(row, caller, isAllowed, seen)
        else report(`${name}: ${refusal ?? 'done'} for`, caller)
      }

      const { allowed, refused } = listCallers(row)
      await Promise.all(refused.map((caller) => attempt(caller, false).catch(blame(row, caller))))
      for (const changed of await reset()) report(`${name}: a refusal changed`, changed)

      for (const caller of allowed) {
        await attempt(caller, true).catch(blame(row, caller))
        await reset()
      }
    }

    expect([...faults].map(([fault, callers]) => `${fault} ${callers.toSorted().join(', ')}`)).toEqual([])
  },
)
