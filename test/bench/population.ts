// The benchmark's community, by formula. User `i` has three characters, and is in the group `Gg` if g + 2 divides i.
import { range } from 'es-toolkit'
import type { Client } from '../support/client.ts'
import { execute } from '../support/postgres.ts'

export const corporationId = (corporation: number) => String(98_000_000 + corporation)
export const allianceId = (alliance: number) => String(99_000_000 + alliance)
export const characterId = (user: number, alt: number) => String(90_000_000 + 3 * user + alt)

export const getCorporations = (i: number) => [
  i % 100,
  i % 7 < 5 ? 1 + 10 * (i % 9) : (7 * i + 3) % 100,
  i % 11 < 8 ? 0 : (13 * i + 5) % 100,
]

/** The same, in SQL, as the rows (i, alt, corporation, alliance). */
const charactersSql = (users: number) => `
  SELECT i, n - 1 AS alt, corporation, CASE WHEN corporation < 90 THEN corporation % 10 END AS alliance
  FROM generate_series(0, ${users - 1}) i, unnest(ARRAY[
    i % 100,
    CASE WHEN i % 7 < 5 THEN 1 + 10 * (i % 9) ELSE (7 * i + 3) % 100 END,
    CASE WHEN i % 11 < 8 THEN 0 ELSE (13 * i + 5) % 100 END]) WITH ORDINALITY AS alts(corporation, n)`

const membershipsSql = (users: number) => `
  SELECT i, g FROM generate_series(0, ${users - 1}) i, generate_series(0, 9) g WHERE i % (g + 2) = 0`

/** Fills a migrated database. Row ids are the formula's numbers plus one, and `user0` is a superuser. */
export async function populate(url: string, users: number) {
  const ids = (list: number[], toId: (n: number) => string) => `'{${list.map(toId).join()}}'`
  await execute(
    url,
    // The formula makes no dangling reference, and checking millions of them would take minutes.
    'SET session_replication_role = replica',
    'SET muster.pause_search_updates = on',
    `INSERT INTO organizations (id, kind, name, ticker)
     SELECT 98000000 + c, 'corporation'::organization_kind, 'Corp ' || c, 'C' || c FROM generate_series(0, 99) c
     UNION ALL SELECT 99000000 + a, 'alliance', 'Alliance ' || a, 'A' || a FROM generate_series(0, 9) a`,
    `INSERT INTO states (name, priority, alliance_ids, corporation_ids) VALUES
     ('Member', 100, ${ids(range(6), allianceId)}, '{}'),
     ('Blue', 50, ${ids([5, 6, 7], allianceId)}, ${ids(range(90, 95), corporationId)})`,
    `INSERT INTO groups (name) SELECT 'G' || g FROM generate_series(0, 9) g`,
    `INSERT INTO users (username, username_key, is_superuser, main_character_id, joined_at, state_id)
     SELECT 'user' || i, 'user' || i, i = 0, 90000000 + 3 * i, now(),
       CASE WHEN alliance <= 5 THEN 2 WHEN alliance <= 7 OR corporation BETWEEN 90 AND 94 THEN 3 ELSE 1 END
     FROM (${charactersSql(users)}) pilot WHERE alt = 0 ORDER BY i`,
    `INSERT INTO characters (id, name, corporation_id, alliance_id, owner_id, owner_hash)
     SELECT 90000000 + 3 * i + alt, format('Pilot %s %s', i, alt), 98000000 + corporation, 99000000 + alliance,
       i + 1, 'owner' || 3 * i + alt
     FROM (${charactersSql(users)}) pilot`,
    `INSERT INTO memberships (user_id, group_id) SELECT i + 1, g + 1 FROM (${membershipsSql(users)}) membership`,
    'SET muster.pause_search_updates = off',
    'SELECT update_user_search(ARRAY(SELECT id FROM users))',
  )
  await vacuumAndCheckpoint(url)
}

/** Does now what PostgreSQL would do by itself in the middle of a measurement. */
export const vacuumAndCheckpoint = (url: string) => execute(url, 'VACUUM ANALYZE', 'CHECKPOINT')

/** Rule 0 is `Bench`. The others have its shape, and ask for other alliances and groups. */
const getRuleTerms = (rule: number) => ({
  alliance: (1 + rule) % 10,
  otherAlliance: (2 + 3 * rule + Math.floor(rule / 10)) % 10,
  anyOf: [0, 1 + (rule % 2), 3 + (rule % 7)],
  inGroup: rule % 3,
  notInGroup: 6 + (rule % 4),
})

/** Whether user `i` passes a rule, worked out without Muster. */
export function passes(i: number, rule = 0) {
  const { alliance, otherAlliance, anyOf, inGroup, notInGroup } = getRuleTerms(rule)
  const corporations = getCorporations(i)
  const hasAltIn = (wanted: number) => corporations.some((each) => each < 90 && each % 10 === wanted)
  const isIn = (group: number) => i % (group + 2) === 0
  return (
    corporations.includes(0) &&
    hasAltIn(alliance) &&
    anyOf.some(isIn) &&
    ((hasAltIn(otherAlliance) && isIn(inGroup)) || !isIn(notInGroup))
  )
}

/** Makes an auto group with eight filters of its own, four of them inside its expression, and returns its id. */
export async function createRule(admin: Client, rule = 0): Promise<string> {
  const { alliance, otherAlliance, anyOf, inGroup, notInGroup } = getRuleTerms(rule)
  async function filter(name: string, kind: string, config: object) {
    const input = { name, kind: `filters.${kind}`, config, graceDays: 0 }
    return (await admin.mutate('createFilter', input, 'filter { id }')).filter.id
  }
  const inAlliance = (n: number) => filter(`alliance ${n}`, 'alliance', { ids: [allianceId(n)] })
  const inGroups = (list: number[], negate = false) =>
    filter(`${negate ? 'not ' : ''}G${list.join(', G')}`, 'group', { ids: list.map((g) => g + 1), negate })

  const both = { operator: 'all', terms: [await inAlliance(otherAlliance), await inGroups([inGroup])] }
  const terms = [await filter('both', 'expression', both), await inGroups([notInGroup], true)]
  const filterIds = [
    await filter('corp 0', 'corporation', { ids: [corporationId(0)] }),
    await inAlliance(alliance),
    await inGroups(anyOf),
    await filter('either', 'expression', { operator: 'any', terms }),
  ]
  const input = { name: rule === 0 ? 'Bench' : `Bench ${rule}`, isAuto: true, filterIds }
  return (await admin.mutate('createSmartGroup', input, 'smartGroup { id }')).smartGroup.id
}

/** `Bench` as one statement on bare tables: the least that a sweep can cost. The last statement is the one to time. */
export const floorStatements = (users: number) => [
  `CREATE TEMP TABLE pilot AS SELECT i, corporation, alliance FROM (${charactersSql(users)}) pilot`,
  `CREATE TEMP TABLE membership AS ${membershipsSql(users)}`,
  `ANALYZE pilot, membership; SET work_mem = '64MB'; SET jit = off`,
  `SELECT count(*)::int AS members
   FROM (SELECT i, bool_or(corporation = 0) AS home, bool_or(alliance = 1) AS a1, bool_or(alliance = 2) AS a2
         FROM pilot GROUP BY i) characters
   JOIN (SELECT i, bool_or(g IN (0, 1, 3)) AS any_of, bool_or(g = 0) AS g0, bool_or(g = 6) AS g6
         FROM membership GROUP BY i) groups USING (i)
   WHERE home AND a1 AND any_of AND (a2 AND g0 OR NOT g6)`,
]
