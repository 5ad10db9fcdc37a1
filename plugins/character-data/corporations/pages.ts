import { definePage, z, type Block, type Cell, type Character, type Organization } from '@muster-auth/sdk'
import { tokenViewers } from '../missing-tokens/accounts.ts'
import { missingTokensPage } from '../missing-tokens/page.ts'
import { renderDeleteButton, renderListStatus } from './list-blocks.ts'
import { corporationViewers } from './permissions.ts'
import {
  corporationIdSchema,
  loadVisibleRosters,
  requireVisibleRoster,
  type Roster,
  type RosterAccount,
} from './rosters.ts'
import { searchAccounts, searchRosters, searchSchema, searchUnregistered } from './search.ts'

const ROWS_PER_PAGE = 25
const ALTS_IN_ROW = 100

const offsetSchema = z.int().min(0).default(0)

type Row = readonly (Cell | readonly Cell[])[]

/** `key` names the offset in the input of the page. */
function pageRows<Item>(items: readonly Item[], key: string, offset: number, toRow: (item: Item) => Row) {
  const end = offset + ROWS_PER_PAGE
  return { rows: items.slice(offset, end).map(toRow), nextInput: end < items.length ? { [key]: end } : null }
}

function sortByName<Item>(items: readonly Item[], getName: (item: Item) => string): Item[] {
  const { compare } = new Intl.Collator('en', { numeric: true })
  return items.toSorted((a, b) => compare(getName(a), getName(b)))
}

const showOrganization = ({ name, ticker }: Organization) => (ticker ? `${name} [${ticker}]` : name)

const showCharacter = ({ name, corporation }: Character, homeId: string) =>
  corporation.id === homeId ? name : `${name} (${corporation.name})`

function showAlts({ alts }: RosterAccount, homeId: string): Cell {
  const names = sortByName(alts, ({ name }) => name).map((alt) => showCharacter(alt, homeId))
  const shown = names.slice(0, ALTS_IN_ROW).join(', ')
  const count = names.length - ALTS_IN_ROW
  return count > 0 ? { key: '{names} and {count} more', values: { names: shown, count } } : shown || null
}

const corporationInput = z.object({
  corporationId: corporationIdSchema,
  search: searchSchema,
  unregisteredOffset: offsetSchema,
  mainsOffset: offsetSchema,
  guestsOffset: offsetSchema,
})

function renderMembers(roster: Roster, { search, ...offsets }: z.output<typeof corporationInput>): Block[] {
  function renderSection<Item>(
    title: string,
    columns: string[],
    key: 'unregisteredOffset' | 'mainsOffset' | 'guestsOffset',
    items: Item[],
    toRow: (item: Item) => Row,
  ): Block {
    return {
      type: 'section',
      title: { key: '{title} ({count})', values: { title: { key: title }, count: items.length } },
      blocks: [{ type: 'table', columns, empty: 'Nobody', ...pageRows(items, key, offsets[key], toRow) }],
    }
  }
  const accounts = sortByName(searchAccounts(roster, search), ({ main }) => main?.name ?? '')
  const toAccountRow = (account: RosterAccount): Row => [
    account.main ? showCharacter(account.main, roster.id) : { key: 'No main' },
    showAlts(account, roster.id),
    { type: 'user', userId: account.userId },
  ]
  const unregistered = renderSection(
    'Not registered',
    ['Character', 'EVE id'],
    'unregisteredOffset',
    sortByName(searchUnregistered(roster, search), ({ name }) => name ?? ''),
    ({ id, name }) => [name ?? { key: 'The name is not known' }, id],
  )
  return [
    ...(roster.listFetchedAt ? [unregistered] : []),
    renderSection(
      'Mains',
      ['Main', 'Alts', 'Account'],
      'mainsOffset',
      accounts.filter(({ isMainInCorporation }) => isMainInCorporation),
      toAccountRow,
    ),
    renderSection(
      'Accounts whose main is elsewhere',
      ['Main', 'Alts in this corporation', 'Account'],
      'guestsOffset',
      accounts.filter(({ isMainInCorporation }) => !isMainInCorporation),
      toAccountRow,
    ),
  ]
}

export const corporationPage = definePage({
  id: 'corporation',
  title: 'Corporation',
  guard: corporationViewers,
  isInMenu: false,
  input: corporationInput,
  async render(input, context): Promise<Block[]> {
    const { corporationId } = input
    const roster = await requireVisibleRoster(context, corporationId)
    const facts: Block = {
      type: 'facts',
      facts: [
        { label: 'Alliance', value: roster.alliance && showOrganization(roster.alliance) },
        { label: 'Members', value: roster.memberCount },
        { label: 'Registered', value: roster.registeredCount },
        { label: 'Mains', value: roster.mainCount },
        { label: 'Member list as of', value: roster.listFetchedAt },
      ],
    }
    const tokensLink: Block = {
      type: 'link',
      label: 'Missing tokens',
      to: missingTokensPage,
      input: { corporationId },
    }
    return [
      {
        type: 'section',
        title: { key: '{name}', values: { name: showOrganization(roster) } },
        blocks: [facts, ...renderListStatus(context, roster, context.urlFor(corporationsPage))],
      },
      { type: 'search', name: 'search', label: 'Search characters' },
      ...renderMembers(roster, input),
      ...(context.caller.can(tokenViewers.permission) ? [tokensLink] : []),
      ...renderDeleteButton(context, roster),
    ]
  },
})

export const corporationsPage = definePage({
  id: 'corporations',
  title: 'Corporations',
  guard: corporationViewers,
  input: z.object({ search: searchSchema, offset: offsetSchema }),
  async render({ search, offset }, context): Promise<Block[]> {
    const found = searchRosters(await loadVisibleRosters(context), search)
    // The many small corporations of alts come last.
    const rosters = sortByName(found, ({ name }) => name).toSorted((a, b) => b.mainCount - a.mainCount)
    return [
      { type: 'search', name: 'search', label: 'Search corporations' },
      {
        type: 'table',
        columns: ['Corporation', 'Alliance', 'Members', 'Registered', 'Mains', 'Member list as of'],
        empty: search
          ? 'No corporation matches.'
          : 'There is no corporation that you may see. That depends on your permissions, and on where your main is.',
        ...pageRows(rosters, 'offset', offset, (roster) => [
          {
            type: 'link',
            label: showOrganization(roster),
            to: corporationPage,
            input: { corporationId: roster.id },
          },
          roster.alliance?.name ?? null,
          roster.memberCount,
          roster.registeredCount,
          roster.mainCount,
          roster.listFetchedAt,
        ]),
      },
    ]
  },
})
