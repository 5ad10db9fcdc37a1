// A copy of the scopes that members have granted, so that filters can answer without the plugin `eve`.
import type { EveApi, EveGrant, PluginContext } from '@muster-auth/sdk'

export interface StoredGrant extends EveGrant {
  readonly userId: string
}

/** Returns the grants by character id. A grant counts only while its `userId` owns the character. */
export async function loadGrants(
  { sql }: PluginContext,
  characterIds: readonly string[],
): Promise<Map<string, StoredGrant>> {
  // Most characters have the same scopes, and parsing a list for each of them would take much of a sweep.
  const rows = await sql<{ scopes: string[]; owners: Record<string, string> }>`
    SELECT scopes, json_object_agg(character_id, user_id) AS owners
    FROM grants WHERE character_id = ANY(${characterIds}) GROUP BY scopes`
  return new Map(
    rows.flatMap(({ scopes, owners }) =>
      Object.entries(owners).map(([characterId, userId]) => [characterId, { userId, scopes }] as const),
    ),
  )
}

/** Saves grants, by character id, for the characters' current owners, and reports the users whose grants differ. */
export const saveGrants = (
  { sql, characters, users, transaction }: PluginContext,
  grants: ReadonlyMap<string, EveGrant>,
): Promise<void> =>
  transaction(async () => {
    const owners = await characters.owners([...grants.keys()])
    const rows = [...owners].map(([characterId, userId]) => ({
      character_id: characterId,
      user_id: userId,
      scopes: [...new Set(grants.get(characterId)?.scopes)].toSorted(),
    }))
    // A grant must go even if its character has no owner just now, as while an import is being replaced.
    const emptyIds = [...grants].flatMap(([id, { scopes }]) => (scopes.length === 0 ? id : []))
    const changed = await sql<{ userId: string }>`
      WITH given AS (SELECT * FROM json_populate_recordset(null::grants, ${JSON.stringify(rows)})),
      removed AS (
        DELETE FROM grants WHERE character_id = ANY(${emptyIds}) RETURNING user_id
      ), saved AS (
        INSERT INTO grants SELECT * FROM given WHERE scopes <> '{}'
        ON CONFLICT (character_id) DO UPDATE SET user_id = excluded.user_id, scopes = excluded.scopes
        WHERE grants <> excluded RETURNING user_id
      )
      SELECT user_id AS "userId" FROM removed UNION SELECT user_id FROM saved`
    if (changed.length > 0) await users.reportChange(changed.map(({ userId }) => userId))
  })

/** Copies what the plugin `eve` has now. It reads in the transaction, so no grant can be revoked before it is saved. */
export const copyGrants = (
  context: PluginContext,
  eve: EveApi,
  characterIds: readonly string[],
): Promise<void> =>
  context.transaction(async () => {
    const grants = await eve.getGrants(characterIds)
    await saveGrants(context, new Map(characterIds.map((id) => [id, grants.get(id) ?? { scopes: [] }])))
  })
