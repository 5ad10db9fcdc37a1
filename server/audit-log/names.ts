// Finds the names that belong to the ids in a changed field.
import type { RefKind } from '@muster-auth/sdk'
import { uniqBy } from 'es-toolkit'
import { z } from 'zod'
import type { Db } from '../platform/database/client.ts'
import { rowId } from '../platform/validation.ts'
import type { Snapshot } from './snapshot.ts'
import { getTargetKey } from './targets.ts'

export const storedName = z.object({ id: z.string(), name: z.string() })

export type AuditName = z.output<typeof storedName>

export interface IdReference {
  readonly kind: RefKind | 'character'
  readonly id: string
}

/** The fields of a snapshot that are lists of ids. */
export const ID_FIELDS: Readonly<Record<string, IdReference['kind']>> = {
  filterIds: 'filter',
  stateIds: 'state',
  leaderIds: 'user',
  leaderGroupIds: 'group',
  characterIds: 'character',
  corporationIds: 'corporation',
  allianceIds: 'alliance',
  factionIds: 'faction',
}

/**
 * Looks up the references together, and returns a function that gives the names of some of them. Something that has
 * just been deleted has its name from `before`.
 */
export async function findNames(
  db: Db,
  before: Snapshot,
  references: readonly IdReference[],
): Promise<(some: readonly IdReference[]) => AuditName[]> {
  if (references.length === 0) return () => []
  const ids = references.map(({ id }) => id)
  const rows = await db.tuples<[kind: string, id: string, name: string]>(
    `SELECT 'filter', id::text, name FROM filters WHERE id = ANY($1)
     UNION ALL SELECT 'state', id::text, name FROM states WHERE id = ANY($1)
     UNION ALL SELECT 'group', id::text, name FROM groups WHERE id = ANY($1)
     UNION ALL SELECT 'user', id::text, username FROM users WHERE id = ANY($1)
     UNION ALL SELECT 'character', id, name FROM characters WHERE id = ANY($2)
     UNION ALL SELECT 'service', id, title FROM services WHERE id = ANY($2)
     UNION ALL SELECT kind::text, id, name FROM organizations WHERE id = ANY($2)`,
    [ids.map((id) => rowId(id)), ids],
  )
  const toKey = (kind: string, id: string) => getTargetKey({ type: kind.toUpperCase(), id })
  const names = new Map(rows.map(([kind, id, name]) => [toKey(kind, id), name]))
  return (some) =>
    uniqBy(some, ({ id }) => id).flatMap(({ kind, id }) => {
      const name = names.get(toKey(kind, id)) ?? before.get(toKey(kind, id))?.target.name
      return name ? { id, name } : []
    })
}
