// Recognizes the users, groups, states and filters of a trial's earlier exports in a newer one. Whatever is recognized
// keeps its id, and with it the sessions, permissions and plugins' data that belong to that id. So a key is no proof by
// itself, because a database may hand out the key of a deleted row again.
import { refuse } from '../../platform/errors.ts'
import type { ImportContext, TrialIds } from '../context.ts'
import { toNaturalKey } from '../fields.ts'
import type { ExportedFilter } from '../filters.ts'

const TABLES = [
  ['user', 'users'],
  ['group', 'groups'],
  ['state', 'states'],
  ['filter', 'filters'],
] as const

export const toPasswordMark = (hash: string): string =>
  `'password ' || encode(sha256(convert_to(${hash}, 'UTF8')), 'hex')`

const USERS_BY_KEY = `(SELECT unnest(ARRAY[pk, natural_key]) AS key, natural_key FROM "auth.user")`

/**
 * Fills the temporary table `export_rows`. The `stamp` of a row never changes: it is the time at which a user joined, or
 * a filter's model. Its `marks` show that it is the same after a rename: a user's characters and password, or members.
 */
export async function listExportRows({ change, source }: ImportContext, filters: readonly ExportedFilter[]) {
  const rows = [
    ...source
      .getRows('auth.group')
      .map(({ pk, fields }) => ({ kind: 'group', pk, name: toNaturalKey(fields.name) })),
    ...source
      .getRows('authentication.state')
      .map(({ pk, fields }) => ({ kind: 'state', pk, name: toNaturalKey(fields.name) })),
    ...filters.map(({ row, model }) => ({ kind: 'filter', pk: row.pk, stamp: model })),
  ]
  await change.query(
    `CREATE TEMP TABLE export_rows ON COMMIT DROP AS
     WITH given AS (
       SELECT kind, pk, name, coalesce(stamp, '') AS stamp FROM json_to_recordset($1) given(kind text, pk text, name text, stamp text)
       UNION ALL SELECT 'user', pk, natural_key, extract(epoch FROM date_joined::timestamptz(3))::text FROM "auth.user"
     ), marks(kind, key, mark) AS (
       SELECT 'user', natural_key, ${toPasswordMark('hash')} FROM "auth.user" WHERE hash IS NOT NULL
       UNION ALL SELECT 'user', natural_key, concat(character_id, ' ', owner_hash) FROM "authentication.characterownership" o
         JOIN ${USERS_BY_KEY} u ON u.key = o.user JOIN "eveonline.evecharacter" c ON c.pk = o.character
       UNION ALL SELECT 'group', unnest(groups), natural_key FROM "auth.user"
       UNION ALL SELECT 'state', state, natural_key FROM "authentication.userprofile" p JOIN ${USERS_BY_KEY} u ON u.key = p.user
     )
     SELECT given.kind, coalesce(pk, name) AS key, pk, name, stamp,
       coalesce(array_agg(mark) FILTER (WHERE mark IS NOT NULL), '{}') AS marks
     FROM (SELECT *, unnest(ARRAY[pk, name]) AS any_key FROM given) given
     LEFT JOIN marks ON (marks.kind, marks.key) = (given.kind, any_key) GROUP BY given.kind, pk, name, stamp`,
    [JSON.stringify(rows)],
  )
  await change.query('ANALYZE export_rows')
}

/**
 * Besides the stamp, two of the key, the name and a mark must agree. A group or state with another key has been made anew,
 * and one without members needs no mark. A pair counts only if neither of its rows has another pair that is as good.
 */
const MATCH_SQL = `
  CREATE TEMP TABLE matches ON COMMIT DROP AS
  WITH known AS (SELECT * FROM trial_rows WHERE status <> 'earlier' AND stamp IS NOT NULL),
  candidates AS (
    SELECT kind, key, id FROM export_rows JOIN known USING (kind, stamp, pk)
    UNION SELECT kind, key, id FROM export_rows JOIN known USING (kind, stamp, name)
  ), evidence AS (
    SELECT kind, key, id, status, coalesce(e.pk = t.pk, true) AS has_key, e.name IS NOT DISTINCT FROM t.name AS has_name,
      e.marks AS new_marks, t.marks AS old_marks
    FROM candidates JOIN export_rows e USING (kind, key) JOIN known t USING (kind, id)
  ), pairs AS (
    SELECT kind, key, id, 4 * (has_key AND has_name)::int + 2 * has_key::int + (status = 'imported')::int AS weight
    FROM evidence WHERE CASE
      WHEN has_key AND has_name THEN true
      WHEN kind = 'user' THEN new_marks && old_marks
      ELSE has_key AND (new_marks && old_marks OR new_marks || old_marks = '{}') END
  ), ranked AS (
    SELECT *, count(*) OVER (PARTITION BY kind, key ORDER BY weight DESC) AS for_exported,
      count(*) OVER (PARTITION BY kind, id ORDER BY weight DESC) AS for_stored
    FROM pairs
  )
  SELECT kind, key, id FROM ranked WHERE for_exported = 1 AND for_stored = 1
    -- The import finds the guest state by itself.
    AND (kind, id) <> ('state', (SELECT id::text FROM states WHERE is_guest))
    AND (kind, key) NOT IN (SELECT kind, key FROM export_rows WHERE kind = 'state' AND name = '["Guest"]');
  ANALYZE matches`

/** Fills the temporary table `matches` and the ids of the trial. It refuses the export of another community. */
export async function matchExportRows({ change }: ImportContext, trial: TrialIds): Promise<void> {
  await change.query(MATCH_SQL)
  for (const [kind, table] of TABLES) {
    trial.kept[table] = new Map(
      await change.tuples<[string, number]>('SELECT key, id::int FROM matches WHERE kind = $1', [kind]),
    )
    const used = await change.tuples<[number]>('SELECT id::int FROM trial_rows WHERE kind = $1', [kind])
    trial.used[table] = new Set(used.flat())
  }
  if (trial.kept.users?.size === 0) {
    refuse(
      'other_community',
      'This export is of another community than the trial: it has none of its users. Nothing was changed. To try that community, start from an empty database.',
    )
  }
  const groupFilterIds = await change.tuples<[number, number]>(
    `SELECT g.id::int, f.id::int FROM import_keys g
     JOIN import_keys f ON (f.kind, f.key) = ('filter', 'of group ' || g.key) WHERE g.kind = 'group'`,
  )
  for (const [groupId, filterId] of groupFilterIds) trial.groupFilterIds.set(groupId, filterId)
}
