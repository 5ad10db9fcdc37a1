import { defineUserField, entity, z } from '@muster-auth/sdk'
import { ALL_SECTIONS, type Section } from '../sections.ts'
import { loadSections, type StoredSection } from '../storage/load-sections.ts'
import { CODECS } from '../storage/section-data.ts'
import { listStoredSections, viewers } from './stored-sections.ts'

const storedSection = z
  .object({
    character: entity.character(),
    section: z.string().meta({ description: 'Such as skills, assets or roles.' }),
    source: z
      .string()
      .meta({ description: 'Either eve, or the app of Alliance Auth from which it was imported.' }),
    fetchedAt: z.date(),
    content: z.unknown().meta({ description: 'It is null unless `contentOf` names this character.' }),
  })
  .meta({ title: 'CharacterDataSection', description: 'A part of what is stored about a character.' })

const unpack = <Name extends Section>({ section, data }: StoredSection<Name>) => CODECS[section].unpack(data)

export const characterDataField = defineUserField({
  name: 'characterData',
  description: 'What is stored about the user’s characters. On other users, it needs character-data.view.',
  visibleTo: viewers,
  input: z.object({
    contentOf: z
      .string()
      .regex(/^\d{1,16}$/, 'Expected the id of a character')
      .optional()
      .meta({ description: 'The id of one character whose data is returned too.' }),
  }),
  output: z.array(storedSection),
  async resolve(userIds, context, { contentOf }) {
    const listed = await listStoredSections(context, userIds)
    const isOwned = contentOf !== undefined && listed.some(({ characterId }) => characterId === contentOf)
    const contents = isOwned ? await loadSections(context, [contentOf], ALL_SECTIONS) : []
    const byUser = Map.groupBy(listed, ({ userId }) => userId)
    const toOutput = ({ characterId, userId, section, source, fetchedAt }: (typeof listed)[number]) => {
      const row = contents.find(
        (each) =>
          each.characterId === characterId &&
          each.userId === userId &&
          each.section === section &&
          each.source === source,
      )
      return {
        character: characterId,
        section,
        source,
        fetchedAt: new Date(fetchedAt),
        content: row ? unpack(row) : null,
      }
    }
    return new Map(userIds.map((id) => [id, byUser.get(id)?.map(toOutput) ?? []]))
  },
})
