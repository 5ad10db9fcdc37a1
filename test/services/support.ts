import { definePlugin, defineService, type ServiceDefinition } from '@muster-auth/sdk'
import { expect } from 'vitest'
import type { Client } from '../support/client.ts'
import { createCommunityBuilder } from '../support/community.ts'
import { startServer, type TestServer } from '../support/server.ts'

export const ACCESS = 'services.wiki.access'

/** A service that keeps its members in memory and notes each call, such as "groups ada: Guest, Scouts". */
export function createFakeService(overrides: Partial<ServiceDefinition> = {}) {
  const members = new Map<string, { groupIds: string[]; nickname: string; password?: string }>()
  const calls: string[] = []
  const wiki = {
    members,
    calls,
    /** Runs at the start of each call. It may throw, or keep the call waiting. */
    before: (_call: string): unknown => undefined,
    /** Returns the calls so far, and clears the list. */
    drain: () => calls.splice(0),
    /** Blocks calls whose text begins with `start`, until `release` is called. */
    blockCalls(start: string) {
      const [reached, released] = [Promise.withResolvers<void>(), Promise.withResolvers<void>()]
      wiki.before = (call) => (call.startsWith(start) ? (reached.resolve(), released.promise) : undefined)
      return { reached: reached.promise, release: () => released.resolve() }
    },
    fail(start: string, error: Error) {
      wiki.before = (call) => (call.startsWith(start) ? Promise.reject(error) : undefined)
    },
    recover: () => void (wiki.before = () => undefined),
  }
  const note = async (call: string) => (calls.push(call), wiki.before(call))

  const service = defineService({
    id: 'wiki',
    async activate({ username, nickname }, { password }) {
      members.set(username, { groupIds: [], nickname, password })
      await note(`activate ${username}`)
      return { username, externalId: `id of ${username}` }
    },
    async deleteUser({ username }) {
      await note(`delete ${username}`)
      members.delete(username)
    },
    async updateGroups({ username }, groups) {
      await note(`groups ${username}: ${groups.map(({ name }) => name).join(', ')}`)
      Object.assign(members.get(username) ?? {}, { groupIds: groups.map(({ id }) => id) })
    },
    async syncNickname({ username }, nickname) {
      await note(`nickname ${username}: ${nickname}`)
      Object.assign(members.get(username) ?? {}, { nickname })
    },
    inspect: (accounts) =>
      new Map(accounts.map(({ userId, username }) => [userId, members.get(username) ?? null])),
    ...overrides,
  })
  return Object.assign(wiki, { plugin: definePlugin({ id: service.id, services: [service] }) })
}

/** What admins see of the accounts on a service, by username, such as "RETRYING: It is down". */
export async function statuses(admin: Client, serviceId = 'wiki'): Promise<Record<string, string>> {
  const { services } = await admin.query(
    '{ services { id accounts(first: 1000) { nodes { username status error } } } }',
  )
  return Object.fromEntries(
    services
      .find(({ id }) => id === serviceId)
      .accounts.nodes.map(({ username, status, error }) => [
        username,
        error ? `${status}: ${error}` : status,
      ]),
  )
}

/** Waits until the syncs for all events so far have been planned. They may not have run yet. */
export async function waitUntilSyncPlanned({ app }: Pick<TestServer, 'app'>) {
  const sql = `SELECT FROM event_cursors WHERE reader LIKE 'services%' AND position < (SELECT max(id) FROM events)
    UNION ALL SELECT FROM service_accounts WHERE is_stale OR check_closing_at <= $1`
  await expect
    .poll(() => (app.poller.wake(), app.db.prepared.query(sql, [app.now()])), { interval: 20 })
    .toEqual([])
}

/** Waits until no service account is being synced, or is due for a sync at the server's current time. */
export async function waitUntilSynced(server: Pick<TestServer, 'app'>) {
  const { app } = server
  const sql = `SELECT FROM service_accounts WHERE is_stale OR is_syncing OR check_closing_at <= $1 OR next_attempt_at <= $1
    AND service_id NOT IN (SELECT service_id FROM service_pauses WHERE ends_at > $1 AND NOT only_notices)`
  await waitUntilSyncPlanned(server)
  await expect
    .poll(() => (app.poller.wake(), app.db.prepared.query(sql, [app.now()])), { interval: 20 })
    .toEqual([])
}

type Options = NonNullable<Parameters<typeof startServer>[0]>

/** Starts a server with a fake service, and returns helpers that give the service members. */
export async function startWithWiki(wiki = createFakeService(), options: Options = {}) {
  const plugins = [wiki.plugin, ...(options.config?.plugins ?? [])]
  const services = { validationSchedule: false, driftSchedule: false, ...options.config?.services } as const
  const server = await startServer({ ...options, config: { ...options.config, plugins, services } })
  const community = createCommunityBuilder(server)

  async function activate(username: string, serviceId = 'wiki') {
    await (await server.as(username)).mutate('activateService', { serviceId })
  }

  return {
    ...server,
    wiki,
    community,
    activate,
    /** Creates users who have the permission directly, and whose service accounts are in sync. */
    async members<const Names extends string[]>(...names: Names) {
      const users: any[] = []
      for (const name of names) {
        users.push(await community.user(name, [], { permissions: [ACCESS] }))
        await activate(name)
      }
      await waitUntilSynced(server)
      wiki.drain()
      return users as { [Position in keyof Names]: any }
    },
    /** Creates service accounts in the state in which the import leaves them. */
    async imported(users: { id: string; username: string }[], serviceId = 'wiki') {
      await server.app.db.prisma.serviceAccount.createMany({
        data: users.map(({ id, username }) => ({ serviceId, userId: Number(id), username })),
      })
    },
    revoke: ({ id }) => server.admin.mutate('setUserPermissions', { userId: id, permissions: [] }),
    join: (group, user) => server.admin.mutate('addGroupMember', { groupId: group.id, userId: user.id }),
    /** The kinds of a user's notifications, oldest first. */
    notices: async ({ id }) => {
      const where = { userId: Number(id), kind: { startsWith: 'service_' } }
      const rows = await server.app.db.prisma.notification.findMany({ where, orderBy: { id: 'asc' } })
      return rows.map(({ kind }) => kind)
    },
  }
}
