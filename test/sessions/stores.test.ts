import { definePlugin, defineSessionStore, type Session } from '@muster-auth/sdk'
import { describe, expect, test } from 'vitest'
import { DAY } from '../../server/platform/time.ts'
import { Client } from '../support/client.ts'
import { createCommunityBuilder } from '../support/community.ts'
import { startServer } from '../support/server.ts'

const password = 'a long local phrase'

async function startWith(store: string) {
  const kept = new Map<string, Session>()
  const memory = defineSessionStore({
    id: 'memory',
    save: (session) => void kept.set(session.id, session),
    get: (id) => kept.get(id),
    list: (userId) => [...kept.values()].filter((session) => session.userId === userId),
    delete: (id) => void kept.delete(id),
  })
  const plugins = [definePlugin({ id: 'acme', sessionStores: [memory] })]
  const server = await startServer({ config: { plugins, sessions: { store } } })
  const ada = await createCommunityBuilder(server).user('ada', [], { password })
  async function logIn(client = server.anonymous()) {
    await client.mutate('login', { identifier: 'ada', password })
    return client
  }
  return { server, ada, logIn }
}

const copyClient = ({ url, headers }: Client) => new Client(url, { ...headers })
const isIn = async (client: Client) => (await client.query('{ me { id } }')).me !== null

describe.for(['database', 'cookie', 'acme.memory'])('with the store %s', (store) => {
  test('a copied cookie dies at a logout, a new login, a new password, deactivation and expiry', async () => {
    const { server, ada, logIn } = await startWith(store)
    const { admin, app, clock } = server
    const eventsAboutAda = () =>
      app.db.prisma.event.count({
        where: { userId: Number(ada.id), type: { in: ['logged_out', 'sessions_ended'] } },
      })
    const endings: Record<string, (client: Client) => Promise<unknown>> = {
      logout: (client) => client.mutate('logout'),
      login: logIn,
      revokeAll: (client) => client.mutate('revokeAllSessions', {}),
      password: () => admin.mutate('setUserPassword', { userId: ada.id, password }),
      async deactivation() {
        for (const isActive of [false, true])
          await admin.mutate('setUserActive', { userId: ada.id, isActive })
      },
    }
    for (const [name, end] of Object.entries(endings)) {
      const client = await logIn()
      const [copy, before] = [copyClient(client), await eventsAboutAda()]
      expect(await isIn(copy), name).toBe(true)
      await end(client)
      expect(await isIn(copy), name).toBe(false)
      expect(await isIn(client), name).toBe(name === 'login' || name === 'revokeAll')
      expect(await eventsAboutAda(), name).toBeGreaterThan(before)
    }

    const client = await logIn()
    expect(await isIn(new Client(server.url, { cookie: client.headers.cookie!.replace('=', '=AAAA') }))).toBe(
      false,
    )
    clock.advance(14 * DAY - 1)
    expect(await isIn(client)).toBe(true)
    clock.advance(1)
    expect(await isIn(client)).toBe(false)
  })

  test('sessions are listed and revoked by their user, and not by another member', async () => {
    const { server, ada, logIn } = await startWith(store)
    await createCommunityBuilder(server).user('eve')
    const eve = await server.as('eve')
    const phone = await logIn(new Client(server.url, { 'user-agent': 'Phone' }))
    server.clock.advance(1)
    const desk = await logIn(new Client(server.url, { 'user-agent': 'Desk' }))
    const list = async (client: Client) =>
      (await client.query('{ me { sessions { id backendId address userAgent isCurrent } } }')).me.sessions

    const common = { backendId: 'password', address: '127.0.0.1' }
    const all = [
      { ...common, userAgent: 'Desk', isCurrent: true },
      { ...common, userAgent: 'Phone', isCurrent: false },
    ]
    expect(await list(desk)).toMatchObject(store === 'cookie' ? all.slice(0, 1) : all)

    const { id } = (await list(phone)).find(({ isCurrent }) => isCurrent)
    expect(await eve.refusal('revokeSession', { id })).toBe('not_found')
    expect(await eve.refusal('revokeSession', { id, userId: ada.id })).toBe('not_found')
    expect(await eve.refusal('revokeAllSessions', { userId: ada.id })).toBe('not_found')
    const copy = copyClient(phone)
    await (store === 'cookie' ? phone : desk).mutate('revokeSession', { id })
    expect([await isIn(copy), await isIn(desk)]).toEqual([false, true])
    await server.admin.mutate('revokeAllSessions', { userId: ada.id })
    expect(await isIn(desk)).toBe(false)
  })
})
