import { setTimeout as sleep } from 'node:timers/promises'
import { defineFilter, definePlugin, z } from '@muster-auth/sdk'
import { moveMembers } from '../../server/groups/members.ts'
import { OPERATOR } from '../../server/platform/access/actor.ts'
import { HOUR } from '../../server/platform/time.ts'
import { waitUntilIdle } from '../../server/testing/wait-until-idle.ts'
import { ACCESS, createFakeService, startWithWiki } from '../services/support.ts'
import { AT, ENEMY, HOME, type Place } from '../support/community.ts'

export { ACCESS }

/** The filter `pace.everyone` passes everybody, as slowly or as unreliably as the test says. */
function createPacePlugin() {
  const pace = { delayMs: 0, isBroken: false, beforeAnswering: (): unknown => undefined }
  const filter = defineFilter({
    id: 'everyone',
    name: 'Everyone',
    description: 'Passes everybody.',
    config: z.object({}),
    needs: [],
    async auditFilter(users) {
      if (pace.delayMs > 0) await sleep(pace.delayMs)
      await pace.beforeAnswering()
      if (pace.isBroken) throw new Error('It is broken')
      return new Map(users.map(({ id }) => [id, { check: true, message: '' }]))
    },
  })
  return Object.assign(pace, { plugin: definePlugin({ id: 'pace', filters: [filter] }) })
}

/** Starts a server with the service Wiki and the states Member and Blue. Its helpers wait for all that follows. */
export async function startAlliance({ usersPerChange, ...config }: any = {}, wiki = createFakeService()) {
  const pace = createPacePlugin()
  const server = await startWithWiki(wiki, {
    usersPerChange,
    config: { ...config, plugins: [pace.plugin, ...(config.plugins ?? [])] },
  })
  const { app, admin, community, clock } = server
  const { prisma } = app.db
  const member = await community.state('Member', 100, { allianceIds: [HOME.id] })
  const blue = await community.state('Blue', 50, { allianceIds: [ENEMY.id] })
  const idle = () => waitUntilIdle(app, 30_000)
  const advance = (milliseconds: number) => (clock.advance(milliseconds), idle())

  return {
    ...server,
    community: {
      ...community,
      /** The groups of these tests are large, so their members are added in one change. */
      async group(name: string, { members = [], ...fields }: any = {}) {
        const { id } = await community.group(name, fields)
        const group = { id: Number(id), name }
        const moves = members.map((user) => ({
          group,
          userId: Number(user.id),
          joined: true,
          reason: 'Added.',
        }))
        await app.change(OPERATOR, (change) => moveMembers(change, 'admin', moves))
        return { id, name }
      },
    },
    pace,
    member,
    blue,
    idle,
    advance,

    /** Lets the set-up become old, so that nothing in it counts as recent. */
    age: async () => (await idle(), advance(2 * HOUR)),

    /** Creates users named with the prefix and a number, each with a character at each place. */
    crowd: async (prefix: string, count: number, places: Place[] = ['home']) => {
      const names = Array.from({ length: count }, (_, index) => `${prefix}${index + 1}`)
      const users = await community.users(Object.fromEntries(names.map((name) => [name, places])))
      await idle()
      return users
    },

    /** Gives users accounts on Wiki, as if they had activated them now. */
    openAccounts: async (users: any[]) => {
      await idle()
      for (const { username } of users) wiki.members.set(username, { groupIds: [], nickname: username })
      await prisma.serviceAccount.createMany({
        data: users.map(({ id, username }) => ({
          serviceId: 'wiki',
          userId: Number(id),
          username,
          isStale: true,
          activatedAt: app.now(),
        })),
      })
      await idle()
    },

    /** Runs a mutation as the superuser, or as the given client. */
    act: async (name: string, input: object, client = admin) => {
      await client.mutate(name, input)
      await idle()
    },

    /** Reports that the main characters of some users are somewhere else, as the refresh from EVE does. */
    news: async (users: any[], place: Place) => {
      const mains = await prisma.character.findMany({
        where: { mainOf: { id: { in: users.map(({ id }) => Number(id)) } } },
      })
      const characters = mains.map(({ id, name }) => ({ id, name, ...AT[place] }))
      await app.plugins.contextOf(pace.plugin).characters.update(characters)
      await idle()
    },

    mainIn: (kind: 'alliance' | 'corporation', ids: string[], fields: object = {}) =>
      community.filter(kind, { ids, characters: 'main' }, fields),

    size: ({ id }: { id: string }) => prisma.membership.count({ where: { groupId: Number(id) } }),

    stateOf: async (user: { id: string }) => (await community.read(user, 'state { name }')).state.name,

    /** The open holds as texts such as "REMOVAL Wiki: 22", oldest first. This does not count as seeing their people. */
    openHolds: async () => {
      const { holds } = await admin.query('{ holds(status: OPEN) { nodes { kind name waitingCount } } }')
      return holds.nodes
        .toReversed()
        .map(({ kind, name, waitingCount }) => `${kind} ${name}: ${waitingCount}`)
    },

    newestHold: async () => (await admin.query('{ holds(first: 1) { nodes { id status } } }')).holds.nodes[0],

    noticesOf: async (username: string, kind: string) =>
      (await prisma.notification.findMany({ where: { kind, user: { username } } })).map(({ title }) => title),
  }
}

export type Alliance = Awaited<ReturnType<typeof startAlliance>>
