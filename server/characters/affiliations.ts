import type { Character, Characters, Organization, OrganizationKind } from '@muster-auth/sdk'
import { isEqual, uniqBy } from 'es-toolkit'
import { z } from 'zod'
import { assertOrganizationKinds, ORGANIZATION_KINDS } from '../filter-engine/organization-kinds.ts'
import { renameOrganizationGroups } from '../groups/organizations/provide.ts'
import type { Change } from '../platform/change.ts'
import type { Db } from '../platform/database/client.ts'
import { eveId, singleLineText } from '../platform/validation.ts'
import { assignStates } from '../states/assign.ts'

export const completeOrganization = z.object({
  id: eveId,
  name: singleLineText(254).min(1),
  ticker: singleLineText(16),
})

export const completeCharacter = z.object({
  id: eveId,
  name: singleLineText(254).min(1),
  corporation: completeOrganization,
  alliance: completeOrganization.nullable(),
  faction: completeOrganization.nullable(),
})

const organizationColumn = (kind: OrganizationKind) =>
  `(SELECT json_build_object('id', id, 'name', name, 'ticker', ticker) FROM organizations WHERE id = ${kind}_id) AS ${kind}`

export function listCharacters(
  db: Db,
  { ids, organizationId, after = '', limit }: Parameters<Characters['list']>[0] = {},
): Promise<Character[]> {
  return db.query<Character>(
    `SELECT id, name, ${ORGANIZATION_KINDS.map(organizationColumn).join(', ')} FROM characters
     WHERE ($1::text[] IS NULL OR id = ANY($1)) AND ($4::text IS NULL OR $4 IN (corporation_id, alliance_id, faction_id))
       AND id > $2 ORDER BY id LIMIT $3`,
    [ids, after, limit, organizationId],
  )
}

/**
 * Returns the given characters that are stored with different values. If there are none, the caller does not need
 * to start a change.
 */
export async function findOutdatedCharacters(db: Db, characters: readonly Character[]): Promise<Character[]> {
  const given = new Map(characters.map((character) => [character.id, character]))
  const stored = await listCharacters(db, { ids: [...given.keys()] })
  return stored.flatMap((old) => (isEqual(old, given.get(old.id)) ? [] : (given.get(old.id) ?? [])))
}

export async function saveOrganizations(
  change: Change,
  kind: OrganizationKind,
  organizations: readonly Organization[],
): Promise<void> {
  if (organizations.length === 0) return
  const rows = uniqBy(organizations, ({ id }) => id)
  await assertOrganizationKinds(
    change,
    rows.map(({ id }) => ({ kind, id, field: `${kind}.id` })),
  )
  const changed = await change.tuples<[id: string]>(
    `INSERT INTO organizations AS old (id, name, ticker, kind)
     SELECT *, $2 FROM json_to_recordset($1) AS given(id text, name text, ticker text)
     ON CONFLICT (id) DO UPDATE SET name = excluded.name, ticker = excluded.ticker
     WHERE (old.name, old.ticker) <> (excluded.name, excluded.ticker) RETURNING id`,
    [JSON.stringify(rows), kind],
  )
  await renameOrganizationGroups(change, changed.flat(), 'automatic')
}

/**
 * Saves the current names and organizations of known characters. No person asked for the state moves that follow,
 * so the brake applies to them.
 */
export async function updateAffiliations(change: Change, characters: readonly Character[]): Promise<void> {
  for (const kind of ORGANIZATION_KINDS) {
    await saveOrganizations(
      change,
      kind,
      characters.flatMap((character) => character[kind] ?? []),
    )
  }
  const rows = characters.map(({ id, name, corporation, alliance, faction }) => ({
    id,
    name,
    corporation: corporation.id,
    alliance: alliance?.id,
    faction: faction?.id,
  }))
  const moved = await change.tuples<[characterId: string, ownerId: number | null]>(
    `UPDATE characters c
     SET name = given.name, corporation_id = corporation, alliance_id = alliance, faction_id = faction
     FROM json_to_recordset($1) AS given(id text, name text, corporation text, alliance text, faction text)
     WHERE c.id = given.id
       AND (c.name, corporation_id, alliance_id, faction_id) IS DISTINCT FROM (given.name, corporation, alliance, faction)
     RETURNING c.id, owner_id`,
    [JSON.stringify(rows)],
  )
  for (const [characterId, userId] of moved) {
    const data = { characterId }
    change.emit(
      userId === null
        ? { type: 'unowned_character_changed', data }
        : { type: 'characters_changed', userId, data, origin: 'automatic' },
    )
  }
  const owners = new Set(moved.flatMap(([, ownerId]) => ownerId ?? []))
  if (owners.size > 0) await assignStates(change, [...owners], 'automatic')
}
