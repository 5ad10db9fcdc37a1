import { definePage, defineUserPanel, z, type Block, type Cell } from '@muster-auth/sdk'
import { listEntries, requireEntry, type CallerContext, type Entry } from './entries.ts'
import { findHitUserIds, listEveIds, listHitUserIds, listRemovals, type Removal } from './hits.ts'
import { addEntry, clearRemoval, deleteEntry, updateEntry } from './mutations.ts'
import { canChange, managers, viewers } from './permissions.ts'
import { searchSchema } from './queries.ts'

const ROWS_PER_PAGE = 25
const ACCOUNTS_IN_ROW = 3
const REASON_LENGTH_IN_ROW = 200

const KIND_KEYS = { CHARACTER: 'Character', CORPORATION: 'Corporation', ALLIANCE: 'Alliance' }

const describeKind = ({ kind, isNote }: Entry): Cell =>
  isNote ? { key: '{kind} (note)', values: { kind: { key: KIND_KEYS[kind] } } } : { key: KIND_KEYS[kind] }

function showReason({ reason }: Entry, maxLength = Infinity): Cell {
  if (reason === null) return { key: 'Restricted' }
  return reason.length > maxLength ? `${reason.slice(0, maxLength).toWellFormed()}…` : reason
}

const toUserCell = (userId: string): Cell => ({ type: 'user', userId })

const toLink = ({ entryId, name }: Entry): Cell => ({
  type: 'link',
  label: name,
  to: entryPage,
  input: { entryId },
})

function showAccounts(userIds: readonly string[] = []): Cell[] {
  const shown = userIds.slice(0, ACCOUNTS_IN_ROW).map(toUserCell)
  const count = userIds.length - shown.length
  return count > 0 ? [...shown, { key: '{count} more', values: { count } }] : shown
}

/** Says that a user has removed a listed character, with a button for those who may clear that. */
function showRemoval(
  { caller }: CallerContext,
  entry: Entry,
  { id, name, userId, removedAt }: Removal,
): Cell[] {
  const cells: Cell[] = [{ key: 'Removed {name} from the account', values: { name } }, removedAt]
  if (!canChange(caller, entry)) return cells
  const button: Cell = {
    type: 'form',
    mutation: clearRemoval,
    submitLabel: { key: 'Stop counting' },
    fixedValues: { userId, characterId: id },
    confirmation: { key: 'Stop counting {name} against this account?', values: { name } },
  }
  return [...cells, button]
}

const editBlocks = (entry: Entry): Block[] => [
  {
    type: 'section',
    title: 'Change the entry',
    blocks: [
      {
        type: 'form',
        mutation: updateEntry,
        submitLabel: 'Save',
        fixedValues: { entryId: entry.entryId },
        initialValues: { reason: entry.reason, isNote: entry.isNote, isRestricted: entry.isRestricted },
      },
    ],
  },
]

export const entryPage = definePage({
  id: 'entry',
  title: 'Watchlist entry',
  guard: viewers,
  isInMenu: false,
  input: z.object({ entryId: z.int32(), offset: z.int32().min(0).default(0) }),
  async render({ entryId, offset }, context) {
    const entry = await requireEntry(context, entryId)
    const userIds = await listHitUserIds(context, entry.eveId)
    const removals = await listRemovals(context, { ids: [entry.eveId] })
    const end = offset + ROWS_PER_PAGE
    return [
      {
        type: 'facts',
        facts: [
          { label: 'Name', value: entry.name },
          { label: 'Kind', value: describeKind(entry) },
          { label: 'EVE id', value: entry.eveId },
          { label: 'Reason', value: showReason(entry) },
          { label: 'Added', value: [entry.addedBy, entry.addedAt] },
          { label: 'Number of accounts', value: userIds.length },
        ],
      },
      {
        type: 'table',
        columns: ['Accounts'],
        rows: userIds
          .slice(offset, end)
          .map((userId) => [
            [
              toUserCell(userId),
              ...removals.flatMap((removal) =>
                removal.userId === userId ? showRemoval(context, entry, removal) : [],
              ),
            ],
          ]),
        empty: 'This entry hits no account.',
        nextInput: end < userIds.length ? { offset: end } : undefined,
      },
      ...(canChange(context.caller, entry) ? editBlocks(entry) : []),
    ]
  },
})

const deleteButton = ({ entryId, name }: Entry): Cell => ({
  type: 'form',
  mutation: deleteEntry,
  submitLabel: { key: 'Delete' },
  fixedValues: { entryId },
  confirmation: { key: 'Delete this entry for {name}?', values: { name } },
})

const addSection: Block = {
  type: 'section',
  title: 'Add an entry',
  blocks: [{ type: 'form', mutation: addEntry, submitLabel: 'Add', initialValues: { kind: 'CHARACTER' } }],
}

export const entriesPage = definePage({
  id: 'entries',
  title: 'Watchlist',
  guard: viewers,
  input: z.object({ search: searchSchema, after: z.int32().optional() }),
  async render({ search, after }, context): Promise<Block[]> {
    const { caller } = context
    const entries = await listEntries(context, { search, after, limit: ROWS_PER_PAGE })
    const hits = await findHitUserIds(
      context,
      entries.map(({ eveId }) => eveId),
    )
    return [
      { type: 'search', name: 'search', label: 'Search' },
      {
        type: 'table',
        columns: ['Name', 'Kind', 'Reason', 'Accounts', 'Added', ''],
        rows: entries.map((entry) => [
          toLink(entry),
          describeKind(entry),
          showReason(entry, REASON_LENGTH_IN_ROW),
          showAccounts(hits.get(entry.eveId)),
          [entry.addedBy, entry.addedAt],
          canChange(caller, entry) ? deleteButton(entry) : '',
        ]),
        empty: 'There are no entries.',
        nextInput:
          (entries[0]?.matchCount ?? 0) > entries.length ? { after: entries.at(-1)?.entryId } : undefined,
      },
      ...(caller.can(managers.permission) ? [addSection] : []),
    ]
  },
})

export const hitsPanel = defineUserPanel({
  id: 'hits',
  title: 'Watchlist',
  visibleTo: viewers,
  async render(userId, context) {
    // Muster offers everybody the panels about themselves.
    if (context.caller.userId === userId) return []
    const characters = (await context.users.facts([userId], ['characters'])).get(userId)?.characters ?? []
    const removals = await listRemovals(context, { userIds: [userId] })
    const eveIds = [...characters.flatMap(listEveIds), ...removals.map(({ id }) => id)]
    const entries = await listEntries(context, { eveIds })
    if (entries.length === 0) return []
    return [
      {
        type: 'table',
        columns: ['Name', 'Kind', 'Reason', 'Characters'],
        rows: entries.map((entry) => [
          toLink(entry),
          describeKind(entry),
          showReason(entry, REASON_LENGTH_IN_ROW),
          [
            ...characters
              .filter((character) => listEveIds(character).includes(entry.eveId))
              .map(({ name }) => name),
            ...removals.flatMap((removal) =>
              removal.id === entry.eveId ? showRemoval(context, entry, removal) : [],
            ),
          ],
        ]),
      },
    ]
  },
})
