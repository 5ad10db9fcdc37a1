import {
  definePage,
  defineUserPanel,
  problemCodes,
  Refusal,
  z,
  type Block,
  type Cell,
} from '@muster-auth/sdk'
import { ALL_SECTIONS, SECTIONS, type Source } from '../sections.ts'
import { loadSections } from '../storage/load-sections.ts'
import { renderSection } from './section-table.ts'
import { listStoredSections, viewers, type ListedSection } from './stored-sections.ts'

const SOURCE_NAMES: Readonly<Record<Source, string>> = {
  eve: 'EVE Online',
  corptools: 'Corp Tools',
  memberaudit: 'Member Audit',
}

const INTRODUCTION =
  'This is all that filters can know about these characters. It is deleted when a character leaves the account.'

const id = z.string().regex(/^\d{1,16}$/)

const toRow = ({ character, userId, section, source, fetchedAt }: ListedSection): Cell[] => [
  character.name,
  {
    type: 'link',
    label: { key: SECTIONS[section].title },
    to: storedDataPage,
    input: { userId, characterId: character.id, section, source },
  },
  new Date(fetchedAt),
  SOURCE_NAMES[source],
]

export const storedDataPage = definePage({
  id: 'stored',
  title: 'Stored character data',
  guard: {},
  // The panel leads here. A menu entry would also appear in communities that have nothing to do with EVE.
  isInMenu: false,
  input: z.object({
    userId: id.optional(),
    characterId: id.optional(),
    section: z.enum(ALL_SECTIONS).optional(),
    source: z.string().default('eve'),
    offset: z.int().min(0).default(0),
  }),
  async render({ characterId, section, source, offset, ...input }, context): Promise<Block[]> {
    const { userId = context.caller.userId } = input
    if (userId !== context.caller.userId && !context.caller.can(viewers.permission)) {
      const message = `Seeing another user’s character data needs the permission ${viewers.permission}.`
      throw new Refusal({ code: problemCodes.forbidden, message })
    }
    const listed = await listStoredSections(context, [userId])
    if (characterId === undefined || section === undefined) {
      const columns = ['Character', 'Data', 'As of', 'From']
      return [
        { type: 'text', text: INTRODUCTION },
        { type: 'table', columns, rows: listed.map(toRow), empty: 'Nothing is stored.' },
      ]
    }

    const character = listed.find((each) => each.characterId === characterId)?.character
    const rows = await loadSections(context, [characterId], [section])
    const row = rows.find((each) => each.userId === userId && each.source === source)
    if (!character || !row)
      throw new Refusal({ code: problemCodes.notFound, message: 'No such data is stored.' })
    const values = { character: character.name, section: { key: SECTIONS[section].title } }
    return [
      { type: 'link', label: 'All stored data', to: storedDataPage, input: { userId } },
      {
        type: 'section',
        title: { key: '{character}: {section}', values },
        blocks: [await renderSection(context, row, offset)],
      },
    ]
  },
})

export const storedDataPanel = defineUserPanel({
  id: 'stored',
  title: 'Stored character data',
  visibleTo: viewers,
  async render(userId, context): Promise<Block[]> {
    const listed = await listStoredSections(context, [userId])
    if (listed.length === 0) return []
    const facts = [...Map.groupBy(listed, ({ character }) => character)].map(([{ name }, sections]) => ({
      label: { key: '{character}', values: { character: name } },
      value: {
        key: '{list}',
        values: {
          list: [...new Set(sections.map(({ section }) => SECTIONS[section].title))].map((key) => ({ key })),
        },
      },
    }))
    return [
      { type: 'facts', facts },
      { type: 'link', label: 'All stored data', to: storedDataPage, input: { userId } },
    ]
  },
})
