// Tries every field of the schema as every kind of caller, against the table. table/who.ts explains its rows.
import { partition } from 'es-toolkit'
import { expect, test } from 'vitest'
import { tryMutation, tryQuery, trySubscription } from './support/attempts.ts'
import { openCommunity } from './support/community.ts'
import { expandRow, formatProbe, type Probe } from './support/probes.ts'
import { CALLERS, table } from './support/table.ts'
import { SCOPES, type Row } from './table/who.ts'

const PEOPLE = CALLERS.filter((caller) => !SCOPES.includes(caller))

const allows = ({ who }: Row, caller: string) =>
  caller === 'superuser' ? !who.includes('-superuser') : who.split(' ').includes(caller)

/** Mutations cost more, so one token with all the scopes that a row does not name stands for a token with each. */
function listCallers(row: Row) {
  const [allowed, refused] = partition(PEOPLE, (caller) => allows(row, caller))
  const [named, others] = partition(SCOPES, (scope) => allows(row, scope))
  if (row.needsAllScopes) {
    return { allowed: [...allowed, named.join(' ')], refused: [...refused, ...named, others.join(' ')] }
  }
  return others.length > 0
    ? { allowed: [...allowed, ...named], refused: [...refused, others.join(' ')] }
    : { allowed: [...allowed, 'groups.request'], refused }
}

test(
  'every field is open to those whom the table names, and a refused mutation changes nothing',
  { timeout: 600_000 },
  async () => {
    const writers = table
      .filter(({ operation }) => operation === 'mutation')
      .flatMap((row) => Object.values(listCallers(row)).flat())
    const scopeLists = [...new Set([...SCOPES, ...writers])].filter((caller) => !PEOPLE.includes(caller))
    const { schema, values, getClient, getQueryRunner, reset, startTrial } = await openCommunity(scopeLists)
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
          : trySubscription(await getQueryRunner(caller), row.probes, values)
      if (row.needsTrial) await startTrial()
      await Promise.all(
        CALLERS.map((caller) =>
          attempt(caller).then((seen) => compare(row, caller, allows(row, caller), seen), blame(row, caller)),
        ),
      )
      if (row.needsTrial) await reset()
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
        if (row.needsTrial) await startTrial()
        await attempt(caller, true).catch(blame(row, caller))
        await reset()
      }
    }

    expect([...faults].map(([fault, callers]) => `${fault} ${callers.toSorted().join(', ')}`)).toEqual([])
  },
)
