// Pages, queries and mutations all get a corporation from here, so that a viewer sees only what their permissions cover.
import {
  problemCodes,
  Refusal,
  z,
  type Caller,
  type Character,
  type Organization,
  type PluginContext,
} from '@muster-auth/sdk'
import { loadAccounts, type Account } from './accounts.ts'
import { loadMemberLists, loadUnregistered, type ListMember, type ListStatus } from './member-lists.ts'
import { VIEW_ALL, VIEW_ALLIANCE } from './permissions.ts'

export type ViewerContext = PluginContext & { readonly caller: Caller }

export const corporationIdSchema = z.string().regex(/^\d{1,16}$/, 'Expected the id of a corporation')

/** An account as a corporation's viewers may see it. */
export interface RosterAccount {
  readonly userId: string
  readonly main: Character | null
  readonly isMainInCorporation: boolean
  /** If the main is elsewhere, these are only the alts in the corporation. */
  readonly alts: readonly Character[]
}

export interface Roster extends Organization {
  readonly alliance: Organization | null
  readonly accounts: readonly RosterAccount[]
  readonly unregistered: readonly ListMember[]
  readonly mainCount: number
  readonly registeredCount: number
  readonly unregisteredCount: number | null
  readonly memberCount: number | null
  readonly listStatus: ListStatus
  readonly listFetchedAt: Date | null
}

/** Whoever leaves a corporation lands in one of these. They must not see the alts that strangers keep there. */
const isNpcCorporation = (id: string) => Number(id) >= 1_000_000 && Number(id) < 2_000_000

/** A character that EVE no longer reports keeps its old alliance, so the majority decides. */
function findAlliance(characters: readonly Character[]): Organization | null {
  const groups = Map.groupBy(characters, ({ alliance }) => alliance?.id).values()
  return groups.find(({ length }) => length > characters.length / 2)?.[0]?.alliance ?? null
}

function toRosterAccount(
  { id, mainCharacter: main, characters }: Account,
  corporationId: string,
): RosterAccount {
  const isMainInCorporation = main?.corporation.id === corporationId
  const alts = characters.filter(
    (each) => each.id !== main?.id && (isMainInCorporation || each.corporation.id === corporationId),
  )
  return { userId: id, main, isMainInCorporation, alts }
}

/** Loads one corporation, or all that have a registered character or a member list. */
async function loadRosters(context: PluginContext, onlyId?: string): Promise<Roster[]> {
  const registered = Map.groupBy(
    (await loadAccounts(context, onlyId)).flatMap((account) =>
      account.characters.map((character) => ({ account, character })),
    ),
    ({ character }) => character.corporation.id,
  )
  const lists = new Map((await loadMemberLists(context, onlyId)).map((list) => [list.corporationId, list]))
  const unregisteredById = await loadUnregistered(context, onlyId)
  const ids = [...registered.keys(), ...lists.keys()].filter(
    (id) => id === (onlyId ?? id) && !isNpcCorporation(id),
  )

  return (await context.organizations.get(ids)).map((corporation) => {
    const { id } = corporation
    const own = registered.get(id) ?? []
    const accounts = [...new Set(own.map(({ account }) => account))].map((each) => toRosterAccount(each, id))
    const unregistered = unregisteredById.get(id) ?? []
    const { status = 'NOT_REQUESTED', fetchedAt = null } = lists.get(id) ?? {}
    return {
      ...corporation,
      alliance: findAlliance(own.map(({ character }) => character)),
      accounts,
      unregistered,
      mainCount: accounts.filter(({ isMainInCorporation }) => isMainInCorporation).length,
      registeredCount: own.length,
      unregisteredCount: fetchedAt && unregistered.length,
      // Affiliations are usually newer than the list, so the list decides only about those who have not registered.
      memberCount: fetchedAt && own.length + unregistered.length,
      listStatus: status,
      listFetchedAt: fetchedAt,
    }
  })
}

/** Loads the corporations that a caller who has passed `corporationViewers` may see, or just one of them. */
export async function loadVisibleRosters(context: ViewerContext, onlyId?: string): Promise<Roster[]> {
  const { caller, users } = context
  if (caller.can(VIEW_ALL)) return loadRosters(context, onlyId)
  const main = (await users.facts([caller.userId], ['mainCharacter'])).get(caller.userId)?.mainCharacter
  if (!main) return []
  const ownId = main.corporation.id
  const allianceId = caller.can(VIEW_ALLIANCE) ? main.alliance?.id : undefined
  if (allianceId === undefined) return ownId === (onlyId ?? ownId) ? loadRosters(context, ownId) : []
  const rosters = await loadRosters(context, onlyId)
  return rosters.filter(({ id, alliance }) => id === ownId || alliance?.id === allianceId)
}

export async function requireVisibleRoster(context: ViewerContext, corporationId: string): Promise<Roster> {
  const [roster] = await loadVisibleRosters(context, corporationId)
  if (roster) return roster
  // One answer for both cases, so that it does not tell where somebody has an alt.
  const message = 'There is no such corporation among those that you may see.'
  throw new Refusal({ field: 'corporationId', code: problemCodes.forbidden, message })
}
