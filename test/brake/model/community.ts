// A small community in which every link of the chain matters: characters, states, groups, permissions and Wiki.
import { AT, ENEMY, HOME } from '../../support/community.ts'
import { ACCESS, startAlliance } from '../support.ts'

export const LIMIT = 4
export const GRACE_DAYS = 2

export const PLACES = ['home', 'miners', 'enemy', 'militia'] as const
export type Place = (typeof PLACES)[number]

/** The place of each user's main. Each also has an alt in each of the other places. */
const MAINS: Place[] = [
  ...Array(7).fill('home'),
  ...Array(5).fill('miners'),
  'enemy',
  'enemy',
  ...Array(6).fill('militia'),
]

const isInAlliance = (place: Place) => place === 'home' || place === 'miners'

/** Says, without asking Muster, whether the place of a user's main meets each group's rules. */
export const RULES: Record<string, (main: Place) => boolean> = {
  Members: isInAlliance,
  Allies: (main) => main === 'enemy',
  Miners: (main) => main === 'miners',
  Officers: (main) => main === 'home',
  Club: (main) => main !== 'militia',
  Lounge: isInAlliance,
}

export async function createModelCommunity() {
  const alliance = await startAlliance({ brake: { users: LIMIT } })
  const { app, admin, community, member, blue, mainIn } = alliance
  const places = MAINS.map((main, index) => [
    `u${index + 1}`,
    [main, ...PLACES.filter((place) => place !== main)],
  ])
  const users = await community.users(Object.fromEntries(places), ['smart_groups.request'])
  const filters = {
    inAlliance: await mainIn('alliance', [HOME.id]),
    allied: await mainIn('alliance', [ENEMY.id]),
    mining: await mainIn('corporation', [AT.miners.corporation.id], { graceDays: GRACE_DAYS }),
    atHome: await mainIn('corporation', [AT.home.corporation.id]),
  }
  async function smartGroup(name: string, fields: object, own: any[], switches?: object) {
    const group = await community.group(name, fields)
    await community.smartGroup(group, own, switches)
    return group
  }
  const members = await smartGroup('Members', { permissions: [ACCESS], stateIds: [member.id] }, [
    filters.inAlliance,
  ])
  const inMembers = await community.filter('group', { ids: [members.id] })
  const slow = await community.filter('pace.everyone', {})
  const open = { isInternal: false, isOpen: true }
  const groups = {
    members,
    allies: await smartGroup('Allies', { permissions: [ACCESS], stateIds: [blue.id] }, [
      filters.allied,
      slow,
    ]),
    miners: await smartGroup('Miners', {}, [filters.mining], { allowGrace: true }),
    officers: await smartGroup(
      'Officers',
      { permissions: ['users.view'], members: users.slice(0, 3) },
      [filters.atHome],
      { isAuto: false },
    ),
    lounge: await smartGroup('Lounge', { ...open, members: users.slice(2, 6) }, [inMembers], {
      isAuto: false,
    }),
    club: await community.group('Club', { stateIds: [member.id, blue.id], members: users.slice(4, 14) }),
  }
  await alliance.openAccounts(users.slice(0, 14))
  await alliance.age()

  /** What each user has now, by username. */
  async function read() {
    const data = await admin.query(`{ users { nodes { username permissions state { name } groups { name }
      mainCharacter { corporation { id } } serviceAccounts { activatedAt } } } }`)
    return Object.fromEntries<{
      main: Place
      state: string
      groups: string[]
      isEntitled: boolean
      account: string | undefined
    }>(
      data.users.nodes.slice(1).map((user) => [
        user.username,
        {
          main: PLACES.find((place) => AT[place].corporation.id === user.mainCharacter.corporation.id),
          state: user.state.name,
          groups: user.groups.map(({ name }) => name),
          isEntitled: user.permissions.includes(ACCESS),
          account: user.serviceAccounts[0]?.activatedAt,
        },
      ]),
    )
  }

  /** Approves every open hold, and then any that this opens. */
  async function approveHolds() {
    for (let hold; (hold = await app.db.prisma.hold.findFirst({ where: { status: 'open' } }));) {
      await alliance.act('approveHold', { id: String(hold.id) })
    }
  }

  return { ...alliance, users, filters, groups, read, approveHolds }
}

export type ModelCommunity = Awaited<ReturnType<typeof createModelCommunity>>
