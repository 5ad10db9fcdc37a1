import { defineFilter, definePlugin, z } from '@muster-auth/sdk'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { DAY } from '../../server/platform/time.ts'
import { sweep } from '../../server/smart-groups/triggers/sweep.ts'
import { AT, ENEMY, HOME } from '../support/community.ts'
import { startEngine } from './support.ts'

const inAnyGroup = defineFilter({
  id: 'joiner',
  name: 'Joiner',
  description: 'In enough groups other than the one of this name.',
  config: z.object({ atLeast: z.number(), except: z.string() }),
  needs: ['groups'],
  auditFilter: (users, { atLeast, except }) =>
    new Map(
      users.map(({ id, groups }) => [
        id,
        { check: groups.filter(({ name }) => name !== except).length >= atLeast, message: '' },
      ]),
    ),
})

const PLACES = Object.values(AT)
const SWITCHES = ['isAuto', 'isEnabled', 'requiresMain', 'checkOnlyOnJoin', 'allowGrace']

const pick = <Item>(items: Item[], index: number) => items[index % items.length]!

/** A community with every kind of dependency, and the changes that can befall it. */
async function createInterdependentGroups() {
  const engine = await startEngine({
    config: { brake: { users: 2 } },
    plugins: [definePlugin({ id: 'any', filters: [inAnyGroup] })],
  })
  const { admin, community, gate, smartGroup, report, clock, holds } = engine
  const users: any[] = []
  for (const name of ['a', 'b', 'c', 'd', 'e', 'f'])
    users.push(await community.user(name, ['home', 'militia']))
  const state = await community.state('Insider', 500, { allianceIds: [HOME.id] })
  const club = await community.group('Club')
  const door = await gate('Door', { graceDays: 1 })
  const alliance = await community.filter('alliance', { ids: [HOME.id] })
  const fleet = await smartGroup('Fleet', [alliance, door], { allowGrace: true })
  const insiders = await smartGroup('Insiders', [await community.filter('state', { ids: [state.id] })])
  const inFleet = await community.filter('group', { ids: [fleet.id, club.id] })
  const outside = await community.filter('group', { ids: [insiders.id], negate: true })
  const wing = await smartGroup('Wing', [inFleet], { requiresMain: true })
  const odd = await community.filter('expression', { operator: 'one', terms: [inFleet.id, outside.id] })
  const joiner = await community.filter('any.joiner', { atLeast: 3, except: 'Joiners' })
  const groups = [
    fleet,
    insiders,
    wing,
    await smartGroup('Odd', [odd]),
    await smartGroup('Joiners', [joiner]),
  ]

  const character = (who: number, which: number) => pick<string>(pick(users, who).characterIds, which)
  const toMembershipInput = (who: number, where: number) => ({
    userId: pick(users, who).id,
    groupId: pick([club, ...groups], where).id,
  })
  // A change may well be refused, such as the removal of somebody who is not a member.
  const changes: ((a: number, b: number, flag: boolean) => unknown)[] = [
    (a, b, flag) => admin.mutate('updateCharacter', { id: character(a, Number(flag)), ...pick(PLACES, b) }),
    (a, b, flag) =>
      admin.attempt('setMainCharacter', {
        userId: pick(users, a).id,
        characterId: flag ? character(a, b) : null,
      }),
    (a, b) => admin.mutate('setUserActive', { userId: pick(users, a).id, isActive: b % 3 > 0 }),
    (a, b, flag) => admin.attempt(flag ? 'addGroupMember' : 'removeGroupMember', toMembershipInput(a, b)),
    (a, b, flag) => admin.mutate('updateSmartGroup', { id: pick(groups, a).id, [pick(SWITCHES, b)]: flag }),
    (a, _, flag) => admin.mutate('updateGroup', { id: pick(groups, a).id, stateIds: flag ? [state.id] : [] }),
    (_, __, flag) => admin.mutate('updateState', { id: state.id, allianceIds: [(flag ? HOME : ENEMY).id] }),
    (_, __, negate) => admin.mutate('updateFilter', { id: alliance.id, config: { ids: [HOME.id], negate } }),
    (a, _, flag) => {
      door.failing[flag ? 'add' : 'delete'](pick(users, a).username)
      return report([pick(users, a)])
    },
    (a) => clock.advance((a * DAY) / 4),
    async (a, _, flag) => {
      const hold = pick<any>((await holds()).slice(0, 3), a)
      if (hold) await admin.attempt(flag ? 'approveHold' : 'rejectHold', { id: hold.id })
    },
  ]
  return { ...engine, changes }
}

test('after any sequence of changes, a sweep finds nothing to do', async () => {
  const { app, admin, waitForLiveUpdates, changes } = await createInterdependentGroups()
  const step = fc.tuple(fc.nat(changes.length - 1), fc.nat(29), fc.nat(29), fc.boolean())
  const { prisma } = app.db
  const everything = async () => ({
    moves: await prisma.membershipChange.count(),
    notifications: await prisma.notification.count(),
    graces: await prisma.gracePeriod.findMany({
      orderBy: [{ userId: 'asc' }, { groupId: 'asc' }, { filterId: 'asc' }],
    }),
    held: await prisma.holdEntry.findMany({
      select: { holdId: true, userId: true },
      orderBy: [{ holdId: 'asc' }, { userId: 'asc' }],
    }),
  })

  // Each sequence starts where the last one ended, so a failure cannot be shrunk.
  await fc.assert(
    fc.asyncProperty(fc.array(step, { minLength: 1, maxLength: 8 }), fc.boolean(), async (steps, approve) => {
      // An open hold takes in every further removal, so with none approved the community would soon stand still.
      const open = approve ? await prisma.hold.findMany({ where: { status: 'open' } }) : []
      for (const { id } of open) await admin.attempt('approveHold', { id })
      for (const [kind, a, b, flag] of steps) await changes[kind]!(a, b, flag)
      await waitForLiveUpdates()
      const before = await everything()
      const stateMoves = await prisma.stateChange.count()
      await sweep(app)
      expect(await prisma.stateChange.count()).toBe(stateMoves)
      expect(await everything()).toEqual(before)
    }),
    { seed: 4, numRuns: 70, endOnFailure: true, unbiased: true },
  )
  expect((await everything()).moves).toBeGreaterThan(100)
})
