import type { Change } from '../platform/change.ts'
import { nameKey } from '../platform/text.ts'
import { assignStates, loadGuestState } from '../states/assign.ts'

const ALLIANCE = { home: '99000001', friends: '99000002', enemy: '99000003' }

const ALLIANCES = [
  { id: ALLIANCE.home, name: 'Paper Comet Union', ticker: 'COMET' },
  { id: ALLIANCE.friends, name: 'Slow Orbit Society', ticker: 'SLOW' },
  { id: ALLIANCE.enemy, name: 'Iron Magpie Cartel', ticker: 'MAGP' },
]

const CORPORATIONS = [
  { id: '98000001', name: 'Comet Line Fleet', ticker: 'CLF', allianceId: ALLIANCE.home },
  { id: '98000002', name: 'Tail Dust Mining', ticker: 'DUST', allianceId: ALLIANCE.home },
  { id: '98000003', name: 'Heavy Paper Capitals', ticker: 'HEAVY', allianceId: ALLIANCE.home },
  { id: '98000004', name: 'Long Way Haulage', ticker: 'LWH', allianceId: ALLIANCE.friends },
  { id: '98000005', name: 'Nobody in Particular', ticker: 'NIP', allianceId: null },
  { id: '98000006', name: 'Shiny Things Raiders', ticker: 'SHINY', allianceId: ALLIANCE.enemy },
]

/**
 * This user has a main in the home alliance and an enemy alt, which demonstrates a grace period and how it
 * ends.
 */
export const DEMO_MEMBER = 'Brix_Vale'

const GIVEN_NAMES = ['Ansa', 'Brix', 'Corin', 'Dalia', 'Emeric', 'Fenna', 'Goran', 'Hesper']
const FAMILY_NAMES = ['Vale', 'Quill', 'Marrow', 'Ostrander', 'Thorne']

/**
 * Returns an index into `CORPORATIONS` for each of a user's characters, starting with the main. Most users
 * are members, some are friends, and a few have an enemy alt.
 */
const listCorporationIndexes = (userIndex: number) => [
  userIndex % 5,
  ...(userIndex % 3 === 0 ? [2] : []),
  ...(userIndex % 13 === 1 ? [5] : []),
]

/** Fills an empty database with invented users, and smart groups that have not run yet. */
export async function seedDemoCommunity(change: Change): Promise<void> {
  const { prisma } = change
  await prisma.organization.createMany({
    data: [
      ...ALLIANCES.map((alliance) => ({ ...alliance, kind: 'alliance' as const })),
      ...CORPORATIONS.map(({ id, name, ticker }) => ({ id, name, ticker, kind: 'corporation' as const })),
    ],
  })
  await prisma.state.createMany({
    data: [
      {
        name: 'Member',
        priority: 100,
        allianceIds: [ALLIANCE.home],
        permissions: ['groups.request', 'smart_groups.request', 'services.example.access'],
      },
      { name: 'Blue', priority: 50, allianceIds: [ALLIANCE.friends] },
    ],
  })
  const userIds = await seedUsers(change)
  await assignStates(change, 'everyone')
  await seedGroups(change, userIds)
}

async function seedUsers(change: Change): Promise<number[]> {
  const { prisma } = change
  const { id: stateId } = await loadGuestState(change)
  const names = FAMILY_NAMES.flatMap((family) => GIVEN_NAMES.map((given) => `${given} ${family}`))
  const ids = []
  for (const [userIndex, name] of names.entries()) {
    const username = name.replace(' ', '_')
    const characters = listCorporationIndexes(userIndex).map((corporation, alt) => ({
      id: String(90_000_000 + userIndex * 10 + alt),
      name: `${name}${['', ' II', ' III'][alt]}`,
      corporationId: CORPORATIONS[corporation]?.id ?? '',
      allianceId: CORPORATIONS[corporation]?.allianceId,
    }))
    const { id } = await prisma.user.create({
      data: {
        username,
        usernameKey: nameKey(username),
        stateId,
        joinedAt: change.now,
        characters: { createMany: { data: characters } },
      },
    })
    await prisma.user.update({ where: { id }, data: { mainCharacterId: characters[0]?.id } })
    ids.push(id)
  }
  return ids
}

async function seedGroups({ prisma }: Change, userIds: number[]): Promise<void> {
  const probation = await prisma.group.create({
    data: {
      name: 'Probation',
      memberships: {
        createMany: { data: userIds.filter((id) => id % 7 === 0).map((userId) => ({ userId })) },
      },
    },
  })
  const createFilter = async (name: string, kind: string, config: object) =>
    (await prisma.filter.create({ data: { name, kind: `filters.${kind}`, config } })).id
  const mainAtHome = await createFilter('Main in the alliance', 'alliance', {
    ids: [ALLIANCE.home],
    characters: 'main',
  })
  const noEnemyAlt = await createFilter('No enemy alt', 'alliance', { ids: [ALLIANCE.enemy], negate: true })
  const notOnProbation = await createFilter('Not on probation', 'group', {
    ids: [probation.id],
    negate: true,
  })
  const capitalAlt = await createFilter('Capital pilot', 'corporation', { ids: ['98000003'] })
  const trusted = await createFilter('Trusted', 'expression', {
    operator: 'all',
    terms: [noEnemyAlt, notOnProbation],
  })

  for (const [name, filterIds] of Object.entries({
    'Line Members': [mainAtHome, noEnemyAlt],
    'Capital Fleet': [mainAtHome, capitalAlt, trusted],
  })) {
    const filters = { createMany: { data: filterIds.map((filterId, position) => ({ filterId, position })) } }
    await prisma.group.create({
      data: { name, isInternal: false, smartGroup: { create: { isAuto: true, allowGrace: true, filters } } },
    })
  }

  const member = await prisma.user.findFirstOrThrow({ where: { username: DEMO_MEMBER } })
  await prisma.group.update({
    where: { name: 'Line Members' },
    data: { memberships: { create: { userId: member.id } } },
  })
  const scoutFilters = [mainAtHome, trusted].map((filterId, position) => ({ filterId, position }))
  await prisma.group.create({
    data: {
      name: 'Scouts',
      description: 'Eyes on the gates. A leader approves each request.',
      isInternal: false,
      smartGroup: { create: { filters: { createMany: { data: scoutFilters } } } },
    },
  })
  await prisma.group.create({
    data: {
      name: 'Mining Nights',
      description: 'Pings for the weekly fleet.',
      isInternal: false,
      isOpen: true,
    },
  })
}
