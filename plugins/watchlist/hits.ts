// Whom an entry hits. EVE never gives one id to two things, so a match goes by the id alone, whatever the entry's kind.
import type { Character, PluginContext } from '@muster-auth/sdk'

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

/** Returns the ids of the users whom each EVE id hits, oldest account first. */
export async function findHitUserIds(
  context: PluginContext,
  eveIds: readonly string[],
): Promise<Map<string, string[]>> {
  const characterIds = new Map(eveIds.map((id) => [id, [id]]))
  for (const { id } of await context.organizations.get(eveIds))
    characterIds.set(id, [id, ...(await listMemberIds(context, id))])
  const owners = await context.characters.owners([...characterIds.values()].flat())
  const listOwners = (ids: string[]) =>
    [...new Set(ids.flatMap((id) => owners.get(id) ?? []))].toSorted((a, b) => Number(a) - Number(b))
  return new Map(characterIds.entries().map(([eveId, ids]) => [eveId, listOwners(ids)]))
}

export const listHitUserIds = async (context: PluginContext, eveId: string): Promise<string[]> =>
  (await findHitUserIds(context, [eveId])).get(eveId) ?? []
