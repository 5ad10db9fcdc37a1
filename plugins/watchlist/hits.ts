// Whom an entry hits. EVE never gives one id to two things, so a match goes by the id alone, whatever the entry's kind.
import type { Character, Characters, PluginContext } from '@muster-auth/sdk'

const CHARACTERS_PER_READ = 10_000

/** The ids by which a character can be listed. */
export const listEveIds = ({ id, corporation, alliance }: Character): string[] =>
  alliance ? [id, corporation.id, alliance.id] : [id, corporation.id]

async function listMemberIds({ characters }: PluginContext, organizationId: string): Promise<string[]> {
  const members: Character[] = []
  let page: Character[]
  do {
    page = await characters.list({ organizationId, after: members.at(-1)?.id, limit: CHARACTERS_PER_READ })
    members.push(...page)
  } while (page.length === CHARACTERS_PER_READ)
  return members.filter((member) => listEveIds(member).includes(organizationId)).map(({ id }) => id)
}

export type Removal = Awaited<ReturnType<Characters['listRemoved']>>[number]

/**
 * Lists the characters that still count against the users who have removed them. Only an entry for the character itself
 * hits those, because it may have been sold unnoticed, and its buyer may join any corporation.
 */
export async function listRemovals(
  { characters, sql }: PluginContext,
  query: Parameters<Characters['listRemoved']>[0],
): Promise<Removal[]> {
  const removals = await characters.listRemoved(query)
  if (removals.length === 0) return []
  const cleared = await sql<Omit<Removal, 'name'>>`
    SELECT character_id AS id, user_id AS "userId", removed_at AS "removedAt" FROM cleared_removals
    WHERE character_id = ANY(${removals.map(({ id }) => id)})`
  const toKey = ({ id, userId, removedAt }: Omit<Removal, 'name'>) => `${id} ${userId} ${removedAt.getTime()}`
  const clearedKeys = new Set(cleared.map(toKey))
  return removals.filter((removal) => !clearedKeys.has(toKey(removal)))
}

/** Returns the ids of the users whom each EVE id hits, oldest account first. */
export async function findHitUserIds(
  context: PluginContext,
  eveIds: readonly string[],
): Promise<Map<string, string[]>> {
  const characterIds = new Map(eveIds.map((id) => [id, [id]]))
  for (const { id } of await context.organizations.get(eveIds))
    characterIds.set(id, [id, ...(await listMemberIds(context, id))])
  const owners = await context.characters.owners([...characterIds.values()].flat())
  const removals = Map.groupBy(await listRemovals(context, { ids: eveIds }), ({ id }) => id)
  return new Map(
    characterIds.entries().map(([eveId, ids]) => {
      const removerIds = removals.get(eveId)?.map(({ userId }) => userId) ?? []
      const userIds = new Set([...ids.flatMap((id) => owners.get(id) ?? []), ...removerIds])
      return [eveId, [...userIds].toSorted((a, b) => Number(a) - Number(b))]
    }),
  )
}

export const listHitUserIds = async (context: PluginContext, eveId: string): Promise<string[]> =>
  (await findHitUserIds(context, [eveId])).get(eveId) ?? []
