import {
  definePage,
  eveApi,
  type Block,
  type Cell,
  type NamedEntity,
  type PluginContext,
} from '@muster-auth/sdk'
import { matchesSearch, searchSchema } from '../corporations/search.ts'
import {
  listLackingAccounts,
  listRequiredScopes,
  selectionSchema,
  tokenViewers,
  userIdSchema,
  type LackingAccount,
  type Selection,
} from './accounts.ts'

const ACCOUNTS_PER_PAGE = 25
const CHARACTERS_PER_ACCOUNT = 100
const CHOICES_PER_KIND = 10

/** Shows what the list is narrowed by, or else the choices, as links that keep the rest of the selection. */
async function renderChoices(context: PluginContext, selection: Selection, search = ''): Promise<Block> {
  const { states, groups, organizations } = context
  const linkTo = (label: Extract<Block, { type: 'link' }>['label'], change: Selection): Cell => ({
    type: 'link',
    label,
    to: missingTokensPage,
    input: { ...selection, ...change },
  })
  function toFact(label: string, key: keyof Selection, all: NamedEntity[], choices: NamedEntity[]) {
    const chosenId = selection[key]
    if (chosenId !== undefined) {
      const name = all.find(({ id }) => id === chosenId)?.name ?? chosenId
      return { label, value: [name, linkTo({ key: 'Show all' }, { [key]: undefined })] }
    }
    const links = choices.slice(0, CHOICES_PER_KIND).map(({ id, name }) => linkTo(name, { [key]: id }))
    return { label, value: links.length > 0 ? links : { key: 'All' } }
  }
  const keepMatches = (all: NamedEntity[]) =>
    all
      .filter(({ name }) => matchesSearch(name, search))
      .toSorted((a, b) => (search ? a.name.length - b.name.length : 0))
  const [allStates, allGroups] = [await states.list(), await groups.list()]
  const chosenCorporations = await organizations.get(selection.corporationId ? [selection.corporationId] : [])
  const foundCorporations = await organizations.findByNames('corporation', search ? [search] : [])
  return {
    type: 'facts',
    facts: [
      toFact('State', 'stateId', allStates, keepMatches(allStates)),
      toFact('Group', 'groupId', allGroups, search ? keepMatches(allGroups) : []),
      toFact('Corporation of the main', 'corporationId', chosenCorporations, [...foundCorporations.values()]),
    ],
  }
}

function toRows({ userId, characters }: LackingAccount): Cell[][] {
  const rows = characters
    .slice(0, CHARACTERS_PER_ACCOUNT)
    .map(({ character, hasToken, missingScopes }): Cell[] => [
      { type: 'user', userId },
      character.name,
      hasToken ? missingScopes.join(', ') : { key: 'No token' },
    ])
  const count = characters.length - rows.length
  return count > 0
    ? [...rows, [{ type: 'user', userId }, { key: '{count} more', values: { count } }, null]]
    : rows
}

export const missingTokensPage = definePage({
  id: 'missing-tokens',
  title: 'Missing tokens',
  guard: tokenViewers,
  input: selectionSchema.extend({ search: searchSchema, after: userIdSchema.optional() }),
  async render({ search, after, ...selection }, context): Promise<Block[]> {
    if (!context.use(eveApi))
      return [
        {
          type: 'text',
          tone: 'info',
          text: 'Members grant tokens through the plugin “eve”, which is not installed.',
        },
      ]
    const required = await listRequiredScopes(context)
    if (required.length === 0)
      return [{ type: 'text', tone: 'info', text: 'No scope is required now, so no token is missing.' }]

    const found = await listLackingAccounts(context, { ...selection, after, limit: ACCOUNTS_PER_PAGE + 1 })
    const accounts = found.slice(0, ACCOUNTS_PER_PAGE)
    return [
      { type: 'text', text: { key: 'Every character is asked for {scopes}.', values: { scopes: required } } },
      {
        type: 'section',
        title: 'Narrow the list',
        blocks: [
          {
            type: 'search',
            name: 'search',
            label: 'A group, or a corporation’s full name',
            input: selection,
          },
          await renderChoices(context, selection, search),
        ],
      },
      {
        type: 'table',
        columns: ['Account', 'Character', 'What is missing'],
        rows: accounts.flatMap(toRows),
        empty: 'No token is missing.',
        nextInput: found.length > accounts.length ? { after: accounts.at(-1)?.userId } : null,
      },
    ]
  },
})
