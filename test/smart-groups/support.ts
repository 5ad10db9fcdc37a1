import { defineFilter, definePlugin, z } from '@muster-auth/sdk'
import { createCommunityBuilder } from '../support/community.ts'
import { startServer } from '../support/server.ts'
import { waitUntilIdle } from '../support/subscriptions.ts'

/** How a filter of the kind `gates.gate` behaves. Everyone passes who is not listed. */
class Gate {
  readonly failing = new Set<string>()
  mode: 'working' | 'throwing' | 'hanging' = 'working'
  /** Runs at the start of each call that hangs. */
  onHang = () => {}
  /** The usernames of each call. */
  readonly calls: string[][] = []
  /** Runs once, when the next call has its answers and is about to return them. */
  beforeAnswering: (() => Promise<unknown>) | undefined
}

/** A plugin with filters whose answers a test dictates. */
function gatePlugin() {
  const gates = new Map<string, Gate>()
  const filter = defineFilter({
    id: 'gate',
    name: 'Gate',
    description: 'Answers as a test says.',
    config: z.object({ name: z.string() }),
    needs: [],
    async auditFilter(users, { name }) {
      const gate = gates.get(name)!
      gate.calls.push(users.map(({ username }) => username))
      if (gate.mode === 'throwing') throw new Error(`${name} is broken`)
      if (gate.mode === 'hanging') await new Promise(() => gate.onHang())
      const answer = (check: boolean) => ({ check, message: check ? '' : 'shut out' })
      const answers = new Map(users.map(({ id, username }) => [id, answer(!gate.failing.has(username))]))
      const { beforeAnswering } = gate
      gate.beforeAnswering = undefined
      await beforeAnswering?.()
      return answers
    },
  })
  return { gates, plugin: definePlugin({ id: 'gates', filters: [filter] }) }
}

/** Starts a server whose filters the test controls. The helpers that affect groups wait for live updates to finish. */
export async function startEngine({ config = {}, plugins = [] as any[] } = {}) {
  const { gates, plugin } = gatePlugin()
  const settings = { ...config, plugins: [plugin, ...plugins] }
  const server = await startServer({ config: settings })
  const { app, admin } = server
  const community = createCommunityBuilder(server)
  const waitForLiveUpdates = () => waitUntilIdle(server)

  /** Tells the server that the plugin's data about some users has changed. */
  const report = (users: { id: string }[]) =>
    app.plugins
      .contextOf(app.plugins.all.find(({ id }) => id === 'gates')!)
      .users.reportChange(users.map(({ id }) => id))

  return {
    ...server,
    community,
    settings,
    waitForLiveUpdates,
    report,

    /** Creates a gate filter. The superuser fails it, so that groups contain only the test's own users. */
    gate: async (name: string, fields: object = {}) => {
      const gate = new Gate()
      gates.set(name, gate)
      gate.failing.add('root')
      const { id } = await community.filter('gates.gate', { name }, { name, ...fields })
      const set = (isFailing: boolean) => async (users: { id: string; username: string }[]) => {
        for (const { username } of users) gate.failing[isFailing ? 'add' : 'delete'](username)
        await report(users)
        await waitForLiveUpdates()
      }
      return Object.assign(gate, { id, failUsers: set(true), passUsers: set(false) })
    },

    smartGroup: async (name: string | { id: string }, filters: { id: string }[], fields: object = {}) => {
      const group = await community.smartGroup(name, filters, { requiresMain: false, ...fields })
      await waitForLiveUpdates()
      return group
    },

    /** Inserts users named u1, u2 and so on, without emitting events. */
    insertUsers: (size: number) =>
      app.db.query<{ id: string; username: string }>(
        `INSERT INTO users (username, username_key, state_id, joined_at)
         SELECT 'u' || n, 'u' || n, (SELECT id FROM states WHERE is_guest), now() FROM generate_series(1, $1) n
         RETURNING id::text, username`,
        [size],
      ),

    members: async (group: { id: string }) => {
      await waitForLiveUpdates()
      return community.members(group)
    },

    size: ({ id }: { id: string }) => app.db.prisma.membership.count({ where: { groupId: Number(id) } }),

    advance: async (milliseconds: number) => {
      server.clock.advance(milliseconds)
      await waitForLiveUpdates()
    },

    notices: ({ id }: { id: string }) =>
      app.db.prisma.notification.findMany({ where: { userId: Number(id) }, orderBy: { id: 'asc' } }),

    history: ({ id }: { id: string }) =>
      app.db.prisma.membershipChange.findMany({ where: { groupId: Number(id) }, orderBy: { id: 'asc' } }),

    /** Returns the brake's holds, newest first. */
    holds: async (client = admin) => {
      const { holds } = await client.query(`{ holds { nodes {
        id status memberCount removed decidedBy smartGroup { name } state { name }
        removals { totalCount nodes { reason user { username } } } } } }`)
      return holds.nodes
    },
  }
}
