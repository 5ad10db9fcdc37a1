import type { Import } from '../platform/database/generated/client.ts'
import { refuse } from '../platform/errors.ts'
import { addNotesFromQuery, IMPORT_SOURCE, type ImportContext } from './context.ts'

/**
 * Pairs the users of the export with those in Muster. The time at which a user joined never changes, so it must be
 * equal. They must also have something else in common: the username at the time of the import, the username of today,
 * or a character. A pair counts only if neither user has another pair that is as good. An equal id proves nothing,
 * because every community counts from 1.
 */
const MATCH_USERS_SQL = `
  WITH evidence(natural_key, id, weight) AS (
    SELECT key, id, 4 FROM import_keys WHERE source = $1 AND kind = 'user'
    UNION SELECT natural_key, users.id::text, 2 FROM "auth.user" u
      JOIN users ON users.username = coalesce($2::jsonb ->> u.username, u.username)
    UNION SELECT natural_key, owner_id::text, 1
      FROM (SELECT natural_key, unnest(ARRAY[pk, natural_key]) AS key FROM "auth.user") u
      JOIN "authentication.characterownership" o ON o.user = u.key
      JOIN "eveonline.evecharacter" c ON c.pk = o.character JOIN characters ON characters.id = character_id
  ), pairs AS (
    SELECT natural_key, pk, users.id, sum(weight) AS weight
    FROM evidence JOIN "auth.user" USING (natural_key) JOIN users ON users.id::text = evidence.id
    WHERE joined_at = date_joined::timestamptz(3) GROUP BY 1, 2, 3
  ), ranked AS (
    SELECT *, count(*) OVER (PARTITION BY natural_key ORDER BY weight DESC) AS for_exported,
      count(*) OVER (PARTITION BY id ORDER BY weight DESC) AS for_stored
    FROM pairs
  )
  INSERT INTO user_keys SELECT key, id FROM ranked, unnest(ARRAY[pk, natural_key]) key
  WHERE for_exported = 1 AND for_stored = 1 AND key IS NOT NULL`

/** Once the community is known to be the same, the id finds the users who have been renamed and have no character. */
const MATCH_REMAINING_USERS_SQL = `
  INSERT INTO user_keys SELECT unnest(ARRAY[pk, natural_key]), users.id FROM "auth.user"
  LEFT JOIN import_keys stored ON (stored.source, stored.kind, stored.key) = ($1, 'user', pk)
  JOIN users ON users.id::text = coalesce(stored.id, CASE WHEN $2::jsonb IS NOT NULL THEN coalesce($2::jsonb ->> pk, pk) END)
  WHERE joined_at = date_joined::timestamptz(3)
    AND NOT EXISTS (SELECT FROM user_keys WHERE user_keys.key = natural_key)
    AND NOT EXISTS (SELECT FROM user_keys WHERE user_keys.id = users.id)`

/** What the earlier import has reported of the users that it changed. */
interface ChangedUsers {
  readonly newNames: ReadonlyMap<string, string>
  /** This is undefined if it is not certain that all other users have their row keys as their ids. */
  readonly newIds: ReadonlyMap<string, string> | undefined
}

const toJsonObject = (map: ReadonlyMap<string, string>) => JSON.stringify(Object.fromEntries(map))

/** Fills `user_keys` as a first import does, and refuses an export in which fewer than half of the users are found. */
export async function matchImportedUsers(
  context: ImportContext,
  { createdAt }: Import,
  { newNames, newIds }: ChangedUsers,
): Promise<void> {
  const { change } = context
  await change.query('CREATE TEMP TABLE user_keys (key text, id int) ON COMMIT DROP')
  await change.query(MATCH_USERS_SQL, [IMPORT_SOURCE, toJsonObject(newNames)])
  await change.query('ANALYZE user_keys')

  // Users may have been deleted in Muster, or may have registered in Alliance Auth, so the smaller side counts.
  const [[matched, exported, stored] = [0, 0, 0]] = await change.tuples<[number, number, number]>(
    `SELECT (SELECT count(DISTINCT id)::int FROM user_keys), (SELECT count(*)::int FROM "auth.user"),
       (SELECT count(*)::int FROM users WHERE joined_at <= $1)`,
    [createdAt],
  )
  if (matched === 0 || matched < Math.min(exported, stored) / 2) {
    refuse(
      'other_community',
      `This export is of another community than the one that was imported at ${createdAt.toISOString()}: only ${matched} of its ${exported} users came with that import. Nothing was changed.`,
    )
  }
  await change.query(MATCH_REMAINING_USERS_SQL, [IMPORT_SOURCE, newIds && toJsonObject(newIds)])
  await addNotesFromQuery(
    context,
    'unmatched_rows',
    `SELECT 'user ' || username FROM "auth.user" WHERE NOT EXISTS (SELECT FROM user_keys WHERE key = natural_key) ORDER BY 1`,
  )
}
