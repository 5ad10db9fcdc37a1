import { mumble as mumblePlugin, type MumbleSettings } from '../../../plugins/mumble/index.ts'
import { waitUntilSynced, statuses } from '../../services/support.ts'
import { createCommunityBuilder } from '../../support/community.ts'
import { startRelay } from '../../support/mumble-relay.ts'
import { ENTER, startMumble } from '../../support/mumble.ts'
import { startServer } from '../../support/server.ts'

export const ACCESS = 'services.mumble.access'
export const serviceId = 'mumble'
export const WRONG_PASSWORD = 'Wrong certificate or password for existing user'
export const NOT_REGISTERED = 'Invalid server password'

const CREDENTIALS = 'credentials { username password }'

export const rule = (group: string, fields = {}) => ({
  appliesHere: true,
  appliesBelow: true,
  userId: -1,
  group,
  allow: ENTER,
  deny: 0,
  ...fields,
})

export const group = (name: string, added: number[] = [], removed: number[] = []) => ({
  name,
  inherits: true,
  isInheritable: true,
  added,
  removed,
})

/** Muster and a real Mumble server, with a relay between them. */
export async function startWithMumble(program: string, settings: MumbleSettings = {}, ini = {}) {
  const mumble = await startMumble(program, ini)
  const relay = await startRelay(mumble.settings.port)
  const plugin = mumblePlugin({ ...mumble.settings, port: relay.port, ...settings })
  const server = await startServer({
    config: {
      plugins: [plugin],
      services: { validationSchedule: false, driftSchedule: false },
    },
  })
  const { admin, as } = server
  const community = createCommunityBuilder(server)
  const names = () => mumble.withAdminClient((tool) => tool.names())

  /** Makes a change as an admin, and waits until Mumble has it. */
  async function change(name: string, input: object) {
    await admin.mutate(name, input)
    await waitUntilSynced(server)
  }

  async function waitForCredentials({ credentials }) {
    await waitUntilSynced(server)
    return { name: credentials.username as string, password: credentials.password as string }
  }

  async function activate({ username }) {
    const client = await as(username)
    const { activation } = await client.mutate(
      'activateService',
      { serviceId },
      `activation { ${CREDENTIALS} }`,
    )
    return waitForCredentials(activation)
  }

  return {
    ...server,
    mumble,
    relay,
    community,
    change,
    activate,
    resetPassword: async ({ username }) =>
      waitForCredentials(
        await (await as(username)).mutate('resetServicePassword', { serviceId }, CREDENTIALS),
      ),
    revoke: ({ id }) => change('setUserPermissions', { userId: id, permissions: [] }),
    runProtectionJob: () => plugin.jobs![0]!.run({}, server.app.plugins.contextOf(plugin)),
    statuses: () => statuses(admin, serviceId),
    health: async () => (await admin.query('{ health { name isHealthy message } }')).health.at(-1),

    /** A new user with an account. With `character`, that is their main's name. */
    async member(username: string, character?: string) {
      const user = await community.user(username, character ? ['home'] : [], { permissions: [ACCESS] })
      if (character) await admin.mutate('updateCharacter', { id: user.characterIds[0], name: character })
      return { ...user, ...(await activate(user)) }
    },

    /** What a drift check finds, such as "ada GONE: …", once it has been repaired. */
    async drift(dryRun = false): Promise<string[]> {
      const selection = 'report { findings { kind message account { username } } }'
      const { report } = await admin.mutate('checkServiceDrift', { serviceId, all: true, dryRun }, selection)
      await waitUntilSynced(server)
      return report.findings.map(({ account, kind, message }) => `${account.username} ${kind}: ${message}`)
    },

    /** The names of the registrations on Mumble, oldest first. */
    registered: async () => [...(await names()).values()],
    findRegistrationId: async (name: string) => [...(await names())].find(([, each]) => each === name)![0],

    /** The members of each group of the root channel, sorted. */
    async groups() {
      const [byId, { groups }] = [await names(), await mumble.withAdminClient((tool) => tool.acl(0))]
      return Object.fromEntries(
        groups.map(({ name, added }) => [name, added.map((id) => byId.get(id)).toSorted()]),
      )
    },

    /** Edits a channel's rules and groups by hand. */
    editAcl: (channelId: number, edit: (acl: any) => void) =>
      mumble.withAdminClient(async (tool) => {
        const acl = await tool.acl(channelId)
        edit(acl)
        await tool.setAcl(channelId, acl)
      }),
  }
}
