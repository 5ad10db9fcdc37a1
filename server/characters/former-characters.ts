import { sortBy, uniqBy } from 'es-toolkit'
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
