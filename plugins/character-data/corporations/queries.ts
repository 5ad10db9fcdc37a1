import { definePagedQuery, defineQuery, entity, z } from '@muster-auth/sdk'
import { LIST_STATUSES } from './member-lists.ts'
import { corporationViewers as guard } from './permissions.ts'
import {
  corporationIdSchema,
  loadVisibleRosters,
  requireVisibleRoster,
  type Roster,
  type ViewerContext,
} from './rosters.ts'
import { searchAccounts, searchRosters, searchSchema, searchUnregistered } from './search.ts'

const idSchema = z.string().regex(/^\d{1,20}$/)

const rosterSchema = z
  .object({
    corporationId: idSchema,
    name: z.string(),
    ticker: z.string(),
    allianceId: z.string().nullable(),
    allianceName: z.string().nullable(),
    memberCount: z
      .int()
      .nullable()
      .describe('The registered and the unregistered. Null without a member list.'),
    registeredCount: z.int().describe('Its characters that are on an account.'),
    unregisteredCount: z.int().nullable().describe('Null without a member list.'),
    mainCount: z.int(),
    listStatus: z.enum(LIST_STATUSES).meta({
      title: 'CorporationMemberListStatus',
      description:
        'With `NO_VOLUNTEER`, no member’s token can read the list. With `UNAVAILABLE`, EVE does not give it just now.',
    }),
    listFetchedAt: z.date().nullable().describe('When EVE last gave or confirmed the member list.'),
  })
  .meta({ title: 'CorporationRoster', description: 'The numbers of a corporation.' })

const toOutput = (roster: Roster): z.output<typeof rosterSchema> => ({
  ...roster,
  corporationId: roster.id,
  allianceId: roster.alliance?.id ?? null,
  allianceName: roster.alliance?.name ?? null,
})

function takePage<Key extends string, Item extends Record<Key, string>>(
  items: readonly Item[],
  key: Key,
  { after, limit }: { after: string | undefined; limit: number },
): Item[] {
  return items
    .filter((item) => after === undefined || Number(item[key]) > Number(after))
    .toSorted((a, b) => Number(a[key]) - Number(b[key]))
    .slice(0, limit)
}

export const rosterQuery = defineQuery({
  name: 'corporationRoster',
  description: 'The numbers of a corporation, or null if it is not among those that the caller may see.',
  guard,
  input: z.object({ corporationId: corporationIdSchema }),
  output: rosterSchema.nullable(),
  resolve: async ({ corporationId }, context) =>
    (await loadVisibleRosters(context, corporationId)).map(toOutput)[0] ?? null,
})

const listRosters = async (context: ViewerContext, search?: string) =>
  searchRosters(await loadVisibleRosters(context), search).map(toOutput)

const rostersQuery = definePagedQuery({
  name: 'corporationRosters',
  description: 'The corporations that the caller may see, by id.',
  guard,
  input: z.object({ search: searchSchema }),
  node: rosterSchema,
  key: 'corporationId',
  resolve: async (input, context) =>
    takePage(await listRosters(context, input.search), 'corporationId', input),
  count: async ({ search }, context) => (await listRosters(context, search)).length,
})

const membersInput = z.object({ corporationId: corporationIdSchema, search: searchSchema })

type MembersInput = z.output<typeof membersInput>

const listAccounts = async (context: ViewerContext, { corporationId, search }: MembersInput) =>
  searchAccounts(await requireVisibleRoster(context, corporationId), search)

const accountsQuery = definePagedQuery({
  name: 'corporationAccounts',
  description: 'The accounts that have a character in a corporation, oldest first.',
  guard,
  input: membersInput,
  node: z
    .object({
      userId: idSchema,
      user: entity.user(),
      main: entity.character().nullable(),
      isMainInCorporation: z.boolean(),
      alts: z
        .array(entity.character())
        .describe('If the main is elsewhere, these are only the alts in the corporation.'),
    })
    .meta({ title: 'CorporationAccount', description: 'An account with a character in a corporation.' }),
  key: 'userId',
  resolve: async (input, context) =>
    takePage(await listAccounts(context, input), 'userId', input).map((account) => ({
      ...account,
      user: account.userId,
      main: account.main?.id ?? null,
      alts: account.alts.map(({ id }) => id).toSorted(),
    })),
  count: async (input, context) => (await listAccounts(context, input)).length,
})

const listUnregistered = async (context: ViewerContext, { corporationId, search }: MembersInput) =>
  searchUnregistered(await requireVisibleRoster(context, corporationId), search)

const unregisteredQuery = definePagedQuery({
  name: 'unregisteredCorporationMembers',
  description: 'The characters on a corporation’s member list that are on no account, by id.',
  guard,
  input: membersInput,
  node: z
    .object({ characterId: idSchema, name: z.string().nullable().describe('Null until EVE has told it.') })
    .meta({ title: 'UnregisteredCorporationMember', description: 'A member who is on no account.' }),
  key: 'characterId',
  resolve: async (input, context) =>
    takePage(await listUnregistered(context, input), 'id', input).map(({ id, name }) => ({
      characterId: id,
      name,
    })),
  count: async (input, context) => (await listUnregistered(context, input)).length,
})

export const corporationPagedQueries = [rostersQuery, accountsQuery, unregisteredQuery]
