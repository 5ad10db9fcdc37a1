// Plays random edits and members' own actions against a whole server, and checks the brake's promises after each.
import fc from 'fast-check'
import { expect } from 'vitest'
import { DAY, HOUR, MINUTE, SECOND } from '../../../server/platform/time.ts'
import { AT, ENEMY, HOME, MILITIA } from '../../support/community.ts'
import { ACCESS } from '../support.ts'
import {
  createModelCommunity,
  GRACE_DAYS,
  LIMIT,
  PLACES,
  RULES,
  type ModelCommunity,
  type Place,
} from './community.ts'

export const PROMISES = {
  entitled: 'Nobody who is entitled before and after loses an account',
  undo: 'An edit that is undone within five minutes leaves everything as it was',
  ownActs: 'No sequence of own actions keeps a member in a group that they fail',
  limit: 'An edit takes a group from no more people than the brake allows',
}

class Dice {
  readonly #numbers: number[]

  constructor(seed: number) {
    this.#numbers = fc.sample(fc.noBias(fc.nat()), { seed, numRuns: 5000 })
  }

  roll = (sides: number) => this.#numbers.pop()! % sides
  pick = <Item>(items: readonly Item[]) => items[this.roll(items.length)]!
  shuffle = <Item>(items: readonly Item[]) =>
    items
      .map((item) => [this.roll(1e6), item] as const)
      .toSorted(([a], [b]) => a - b)
      .map(([, item]) => item)
}

type Episode = (community: ModelCommunity, dice: Dice) => Promise<void>

/** A mutation, the input that makes the slip, and the input that undoes it. */
type Slip = [mutation: string, slip: object, undo: object]

function listSlips({ member, blue, filters, groups }: ModelCommunity): Record<string, Slip> {
  const negate = (id: string, ids: string[]): Slip => [
    'updateFilter',
    { id, config: { ids, characters: 'main', negate: true } },
    { id, config: { ids, characters: 'main' } },
  ]
  const edit = (mutation: string, target: object, field: string, wrong: unknown, right: unknown): Slip => [
    mutation,
    { ...target, [field]: wrong },
    { ...target, [field]: right },
  ]
  const { members, club, officers, lounge } = groups
  return {
    negateMembers: negate(filters.inAlliance.id, [HOME.id]),
    negateMiners: negate(filters.mining.id, [AT.miners.corporation.id]),
    emptyState: edit('updateState', { id: member.id }, 'allianceIds', [], [HOME.id]),
    publicState: edit('updateState', { id: blue.id }, 'isPublic', true, false),
    mergedStates: edit('updateState', { id: member.id }, 'allianceIds', [ENEMY.id], [HOME.id]),
    blueMilitia: [
      'updateState',
      { id: blue.id, allianceIds: [], factionIds: [MILITIA.id] },
      { id: blue.id, allianceIds: [ENEMY.id], factionIds: [] },
    ],
    wrongLimit: edit('updateGroup', { id: club.id }, 'stateIds', [blue.id], [member.id, blue.id]),
    wrongSmartLimit: edit('updateGroup', { id: members.id }, 'stateIds', [blue.id], [member.id]),
    noPermission: edit('setGroupPermissions', { groupId: members.id }, 'permissions', [], [ACCESS]),
    autoLounge: edit('updateSmartGroup', { id: lounge.id }, 'isAuto', true, false),
    autoOfficers: edit('updateSmartGroup', { id: officers.id }, 'isAuto', true, false),
    wrongFilters: edit(
      'updateSmartGroup',
      { id: members.id },
      'filterIds',
      [filters.mining.id],
      [filters.inAlliance.id],
    ),
  }
}

/** Fewer people than the limit may lose their accounts for good, so a slip that small is not promised an undo. */
async function countAffected({ admin }: ModelCommunity, [mutation, input]: Slip): Promise<number> {
  const type = `${mutation[0]!.toUpperCase()}${mutation.slice(1)}Input!`
  const { forecast } = await admin.query(
    `query ($input: ${type}) { forecast { it: ${mutation}(input: $input, first: 1000) { changes { nodes { user { id } kind effect } } } } }`,
    { input },
  )
  const counted = forecast.it.changes.nodes.filter(
    ({ kind, effect }) => kind !== 'PERMISSION' && effect !== 'GRACE',
  )
  return new Set(counted.map(({ user }) => user.id)).size
}

const slipAndUndo =
  (name: string): Episode =>
  async (community, dice) => {
    const { act, advance, read, openHolds } = community
    const slip = listSlips(community)[name]!
    const [mutation, wrong, right] = slip
    const [before, affected] = [await read(), await countAffected(community, slip)]

    await act(mutation, wrong)
    await advance(dice.roll(5 * MINUTE - SECOND))
    const during = await read()
    for (const group of Object.keys(RULES)) {
      const had = Object.keys(before).filter((user) => before[user]!.groups.includes(group))
      const lost = had.filter((user) => !during[user]!.groups.includes(group))
      expect(lost.length, `${PROMISES.limit} (${name}, ${group})`).toBeLessThanOrEqual(
        Math.max(LIMIT, had.length / 5),
      )
    }

    await act(mutation, right)
    await advance(10 * MINUTE)
    if (affected > LIMIT)
      expect([await read(), await openHolds()], `${PROMISES.undo} (${name})`).toEqual([before, []])
  }

/** Runs some steps, and checks that whoever may use Wiki before and after them has the same account. */
async function keepingAccounts({ read, advance }: ModelCommunity, steps: () => Promise<void>): Promise<void> {
  const before = await read()
  await steps()
  await advance(10 * MINUTE)
  const after = await read()
  const robbed = Object.keys(before).filter(
    (user) =>
      before[user]!.isEntitled && after[user]!.isEntitled && before[user]!.account !== after[user]!.account,
  )
  expect(robbed, PROMISES.entitled).toEqual([])
}

/** Some members change sides while the group that they will join is slow, and later they come back. */
const changeSides: Episode = async (community, dice) => {
  const { users, pace, read, news, approveHolds } = community
  const now = await read()
  const from = dice.pick(['home', 'miners'] as const)
  const movers = dice
    .shuffle(users.filter(({ username }) => now[username]!.main === from && now[username]!.account))
    .slice(0, 1 + dice.roll(3))
  for (const [place, delayMs] of [
    ['enemy', 500],
    [from, 0],
  ] as const) {
    pace.delayMs = delayMs
    await keepingAccounts(community, async () => {
      await news(movers, place)
      await approveHolds()
    })
  }
}

/** An admin moves the permission of Wiki from a group to its state in two saves, and back. */
const movePermission: Episode = async (community, dice) => {
  const { member, groups, act, advance } = community
  const saves = [
    (permissions: string[]) => act('setGroupPermissions', { groupId: groups.members.id, permissions }),
    (permissions: string[]) => act('setStatePermissions', { stateId: member.id, permissions }),
  ]
  for (const [from, to] of [saves, saves.toReversed()]) {
    await keepingAccounts(community, async () => {
      await from!([])
      await advance(dice.roll(4 * MINUTE))
      await to!([ACCESS])
    })
  }
}

/**
 * One member switches mains and joins and leaves a group, while others may be in a hold. The only way to stay in a
 * group that they fail is the grace period of their first failure.
 */
const actAlone =
  ({ isHoldOpen }: { isHoldOpen: boolean }): Episode =>
  async (community, dice) => {
    const { app, users, groups, as, read, news, act, advance, idle, approveHolds } = community
    const start = await read()
    const [actor, ...others] = dice.shuffle(
      users.filter(({ username }) => start[username]!.main === (isHoldOpen ? 'home' : 'miners')),
    )
    const crowd = isHoldOpen ? others : []
    await news(crowd, 'militia')
    const client = await as(actor.username)
    const owned = await app.db.prisma.character.findMany({ where: { ownerId: Number(actor.id) } })
    const switchTo = (place: Place) =>
      act(
        'changeMainCharacter',
        { characterId: owned.find(({ corporationId }) => corporationId === AT[place].corporation.id)!.id },
        client,
      )

    let graceEnd: number | undefined
    for (let step = 0; step < 8; step++) {
      // Every other step meets the rule of the group with grace, as somebody would who wants to renew it.
      await switchTo(step % 2 === 0 ? dice.pick(PLACES.filter((place) => place !== 'miners')) : 'miners')
      if (dice.roll(2))
        await client.attempt(dice.pick(['joinGroup', 'leaveGroup']), { groupId: groups.lounge.id }).then(idle)

      const { main, groups: own } = (await read())[actor.username]!
      const now = app.now().getTime()
      if (main !== 'miners' && own.includes('Miners')) graceEnd ??= now + GRACE_DAYS * DAY
      const failed = own.filter((group) => !RULES[group]!(main) && !(group === 'Miners' && now < graceEnd!))
      expect(failed, `${PROMISES.ownActs} (step ${step}, main in ${main})`).toEqual([])
      await advance(step % 2 === 0 ? DAY * (0.8 + dice.roll(10) / 100) : dice.roll(3 * HOUR))
    }

    await switchTo(start[actor.username]!.main)
    await news(crowd, 'home')
    await approveHolds()
  }

/** Lets grace periods end, and gives back the accounts and places that an episode has rightly cost. */
async function recover({
  users,
  groups,
  admin,
  read,
  activate,
  advance,
  approveHolds,
}: ModelCommunity): Promise<void> {
  await advance(3 * GRACE_DAYS * DAY)
  await approveHolds()
  const now = await read()
  for (const [index, { id, username }] of users.entries()) {
    const { isEntitled, account, groups: own } = now[username]!
    if (isEntitled && !account) await activate(username)
    if (index >= 4 && index < 14 && !own.includes('Club'))
      await admin.attempt('addGroupMember', { groupId: groups.club.id, userId: id })
  }
  await advance(2 * HOUR)
}

/** Plays every kind of episode whose name matches, once, in an order and with details that the seed decides. */
export async function playModel(seed: number, only = /./): Promise<void> {
  const community = await createModelCommunity()
  const dice = new Dice(seed)
  const episodes: Record<string, Episode> = {
    ...Object.fromEntries(
      Object.keys(listSlips(community)).map((name) => [`slip ${name}`, slipAndUndo(name)]),
    ),
    changeSides,
    movePermission,
    'actAlone quietly': actAlone({ isHoldOpen: false }),
    'actAlone during a hold': actAlone({ isHoldOpen: true }),
  }
  for (const [name, episode] of dice.shuffle(Object.entries(episodes))) {
    if (!only.test(name)) continue
    await episode(community, dice)
    await recover(community)
  }
}
