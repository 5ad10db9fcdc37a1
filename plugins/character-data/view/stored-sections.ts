import type { Character, PluginContext } from '@muster-auth/sdk'
import { sortBy } from 'es-toolkit'
import { ALL_SECTIONS } from '../sections.ts'
import { loadSectionHeaders, type SectionHeader } from '../storage/load-sections.ts'

export const viewPermission = {
  id: 'view',
  description: 'See all that is stored about other users’ characters, such as skills, assets and locations.',
  isAdmin: true,
}

export const viewers = { permission: `character-data.${viewPermission.id}` }

export interface ListedSection extends SectionHeader {
  readonly character: Character
}

/** Lists what is stored about the characters that these users own now, by character and section. */
export async function listStoredSections(
  context: PluginContext,
  userIds: readonly string[],
): Promise<ListedSection[]> {
  const users = await context.users.facts(userIds, ['characters'])
  const ids = [...users.values()].flatMap(({ characters }) => characters.map(({ id }) => id))
  const listed = (await loadSectionHeaders(context, ids)).flatMap((header) => {
    const character = users.get(header.userId)?.characters.find(({ id }) => id === header.characterId)
    return character ? { ...header, character } : []
  })
  return sortBy(listed, [({ character }) => character.name, ({ section }) => ALL_SECTIONS.indexOf(section)])
}
