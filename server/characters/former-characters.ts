import type { Characters } from '@muster-auth/sdk'
import { sortBy, uniqBy } from 'es-toolkit'
import type { Db } from '../platform/database/client.ts'
import type { Character, OwnershipRecord } from '../platform/database/generated/client.ts'
import type { BatchLoader } from '../platform/graphql/context.ts'

export type FormerCharacter = OwnershipRecord & { readonly character: Character }

/**
 * For each user, loads the last record of every character that has left them, latest departure first. It goes by the
 * character's present owner, because a record from an import or from release 0.1.0 has no end.
 */
export const formerCharactersByUser: BatchLoader<number, FormerCharacter[]> = async (userIds, { app }) => {
  const records = await app.db.prisma.ownershipRecord.findMany({
    where: { userId: { in: [...userIds] } },
    include: { character: true },
    orderBy: [{ createdAt: 'desc' }, { id: 'desc' }],
  })
  const former = records.filter(({ userId, character }) => character.ownerId !== userId)
  const byUser = Map.groupBy(former, ({ userId }) => userId)
  return userIds.map((userId) => {
    const lastRecords = uniqBy(byUser.get(userId) ?? [], ({ characterId }) => characterId)
    return sortBy(lastRecords, [({ endedAt }) => -(endedAt?.getTime() ?? 0)])
  })
}

/** A removal stops counting when the character returns to the user, or is proved under another owner hash. */
export const listOwnRemovals = (
  db: Db,
  userIds: readonly number[],
  characterIds: readonly string[],
): ReturnType<Characters['listRemoved']> =>
  db.query(
    `SELECT c.id, c.name, removal.user_id::text AS "userId", max(removal.ended_at) AS "removedAt"
     FROM ownership_records removal JOIN characters c ON c.id = removal.character_id
     WHERE is_own_removal AND (removal.user_id = ANY($1) OR removal.character_id = ANY($2)) AND NOT EXISTS (
       SELECT FROM ownership_records later
       WHERE later.character_id = removal.character_id AND later.id > removal.id AND later.created_at >= removal.ended_at
         AND (later.user_id = removal.user_id OR later.owner_hash <> removal.owner_hash))
     GROUP BY c.id, removal.user_id ORDER BY removal.user_id, c.id`,
    [userIds, characterIds],
  )
