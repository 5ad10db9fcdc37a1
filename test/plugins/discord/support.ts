import type { Plugin } from '@muster-auth/sdk'
import { discord as plugin, type DiscordSettings } from '../../../plugins/discord/index.ts'
import { row } from '../../import/export.ts'
import { waitUntilSynced, statuses } from '../../services/support.ts'
import type { Client } from '../../support/client.ts'
import { createCommunityBuilder } from '../../support/community.ts'
import { startFakeDiscord, type FakeDiscord } from '../../support/discord.ts'
import { startServer, testClock } from '../../support/server.ts'

export const ACCESS = 'services.discord.access'
export const ALL = { serviceId: 'discord', all: true }
const UNSCHEDULED = { validationSchedule: false, driftSchedule: false } as const

/** The states of an export, of which Member gives Discord to the corporation Home. */
export const exportedStates = () => [
  row('eveonline.evecorporationinfo', 1, { corporation_id: 98_000_001, corporation_name: 'Home' }),
  row('authentication.state', 1, { name: 'Guest', priority: 0, public: true }),
  row('authentication.state', 2, {
    name: 'Member',
    priority: 100,
    member_corporations: [1],
    permissions: [['access_discord', 'discord', 'discorduser']],
  }),
]

/** What a drift check finds, such as "ada GROUPS: Missing: Scouts.". */
export async function drift(admin: Client, dryRun = false): Promise<string[]> {
  const selection = 'report { findings { kind message account { username } } }'
  const { report } = await admin.mutate('checkServiceDrift', { ...ALL, dryRun }, selection)
  return report.findings.map(({ account, kind, message }) => `${account.username} ${kind}: ${message}`)
}

interface Options {
  settings?: Partial<Omit<DiscordSettings, 'apiUrl'>>
  /** An earlier server, whose database, clock and fake Discord are reused. */
  after?: { databaseUrl: string; clock: ReturnType<typeof testClock>; discord: FakeDiscord }
  clock?: ReturnType<typeof testClock>
  /** Other plugins to run beside Discord. */
  plugins?: Plugin[]
  rates?: Parameters<typeof startFakeDiscord>[1]
}

/** Starts a server whose Discord plugin talks to a fake. The server and the fake share a clock. */
export async function startWithDiscord(options: Options = {}) {
  const { settings, after, rates, clock = after?.clock ?? testClock(), plugins = [] } = options
  const discord = after?.discord ?? (await startFakeDiscord(clock.now, rates))
  const config = {
    plugins: [plugin({ ...discord.settings, ...settings }), ...plugins],
    services: UNSCHEDULED,
  }
  const server = await startServer({ clock, config, databaseUrl: after?.databaseUrl })
  const { admin } = server
  const community = createCommunityBuilder(server)

  /** Links a user to a Discord id, and returns the code of the failure, if any. `edit` changes a URL on the way. */
  async function link(username: string, id: string, edit = (url: string) => url) {
    const client = await server.as(username)
    const input = { serviceId: 'discord' }
    const { activation } = await client.mutate('activateService', input, 'activation { redirectUrl }')
    const back = edit(discord.authorize(edit(activation.redirectUrl), { id, username }))
    const response = await fetch(back, { redirect: 'manual', headers: client.headers })
    return new URL(response.headers.get('location')!, server.url).searchParams.get('error')
  }

  return {
    ...server,
    discord,
    guild: discord.guild,
    community,
    link,
    waitUntilSynced: () => waitUntilSynced(server),
    statuses: () => statuses(admin, 'discord'),
    /** Creates a user who has the permission directly, and links their Discord account. */
    member: async (username: string, discordId = discord.guild.newId()) => {
      const user = await community.user(username, [], { permissions: [ACCESS] })
      const failure = await link(username, discordId)
      if (failure) throw new Error(`${username} was not linked: ${failure}`)
      await waitUntilSynced(server)
      return { ...user, discordId }
    },
    revoke: ({ id }) => admin.mutate('setUserPermissions', { userId: id, permissions: [] }),
    /** The message of each health check that fails, by name. */
    getHealthFailures: async () => {
      const { health } = await admin.query('{ health { pluginId name isHealthy message } }')
      const failing = health.filter(({ pluginId, isHealthy }) => pluginId === 'discord' && !isHealthy)
      return Object.fromEntries(failing.map(({ name, message }) => [name, message]))
    },
  }
}
