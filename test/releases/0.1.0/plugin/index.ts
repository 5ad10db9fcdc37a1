// A plugin as an author would have written it for Muster 0.1.0. It must keep working, unchanged, in every later release.
import {
  backendSettings,
  defineBackend,
  defineCommand,
  defineEvent,
  defineExtractor,
  defineFilter,
  defineHandler,
  defineJob,
  defineMenuEntry,
  defineMutation,
  definePlugin,
  defineQuery,
  defineRoute,
  defineService,
  defineSessionStore,
  defineSubscription,
  defineUserField,
  defineUserType,
  events,
  healthCheck,
  loginName,
  parseSettings,
  ref,
  Refusal,
  ServiceError,
  z,
  type Hooks,
  type Migration,
  type Plugin,
  type PluginContext,
  type Session,
} from '@muster-auth/sdk'

const settingsSchema = backendSettings('guild').extend({ password: z.string().min(1) })

const migrations: Migration[] = [
  { name: 'medals', sql: 'CREATE TABLE medals (user_id text NOT NULL, title text NOT NULL)' },
  {
    name: 'members',
    sql: `CREATE TABLE members (user_id text PRIMARY KEY, groups text[] NOT NULL DEFAULT '{}')`,
  },
  { name: 'journal', sql: 'CREATE TABLE journal (id serial, line text NOT NULL)' },
]

async function record({ sql }: PluginContext, line: string): Promise<void> {
  await sql`INSERT INTO journal (line) VALUES (${line})`
}

async function medalsOf({ sql }: PluginContext, userIds: readonly string[]): Promise<Map<string, string[]>> {
  const rows = await sql<{ id: string; titles: string[] }>`
    SELECT user_id AS id, array_agg(title ORDER BY title) AS titles FROM medals
    WHERE user_id = ANY(${userIds}) GROUP BY user_id`
  return new Map(rows.map(({ id, titles }) => [id, titles]))
}

export const veteran = defineFilter({
  id: 'veteran',
  name: 'Is a veteran',
  description: 'Has a character and enough medals.',
  config: z.object({ medals: z.int().min(0).default(1) }),
  needs: ['characters'],
  async auditFilter(users, config, context) {
    const medals = await medalsOf(
      context,
      users.map(({ id }) => id),
    )
    return new Map(
      users.map((user) => {
        const count = medals.get(user.id)?.length ?? 0
        const check = user.characters.length > 0 && count >= config.medals
        return [user.id, { check, message: `Has ${count} of ${config.medals}.` }]
      }),
    )
  },
})

export const hall = defineService({
  id: 'hall',
  async activate({ id, username }, { sql }) {
    await sql`INSERT INTO members (user_id) VALUES (${id}) ON CONFLICT DO NOTHING`
    return { username }
  },
  async deleteUser({ userId }, { sql }) {
    await sql`DELETE FROM members WHERE user_id = ${userId}`
  },
  async updateGroups({ userId }, groups, { sql }) {
    const names = groups.map(({ name }) => name).toSorted()
    const rows = await sql`UPDATE members SET groups = ${names} WHERE user_id = ${userId} RETURNING user_id`
    if (rows.length === 0) throw ServiceError.gone()
  },
})

export const guildBackend = (id: string, expected: string) =>
  defineBackend({
    id,
    credentials: z.object({ identifier: loginName(), password: z.string() }),
    authenticate: ({ identifier, password }) =>
      identifier === 'gus' && password === expected ? { externalId: '7', username: identifier } : null,
  })

const medalAwarded = defineEvent({ name: 'medal_awarded', data: z.object({ title: z.string() }) })

const engrave = defineJob({
  id: 'engrave',
  data: z.object({ title: z.string(), metal: z.string().default('gold') }),
  run: ({ title, metal }, context) => record(context, `engraved ${title} in ${metal.toLowerCase()}`),
})

const orderEngraving = defineHandler({
  id: 'order-engraving',
  event: medalAwarded,
  handle: ({ data }, { enqueue }) => enqueue(engrave, { title: data.title }),
})

const noteMembership = defineHandler({
  id: 'note-membership',
  event: events.membership_changed,
  handle: ({ data }, context) => record(context, `${data.joined ? 'joined' : 'left'} ${data.groupName}`),
})

const awardMedal = defineMutation({
  name: 'awardMedal',
  description: 'Gives a user a medal.',
  guard: { permission: 'guild.award' },
  input: z.object({ userId: ref.user(), title: z.string().min(1) }),
  output: z.object({ user: ref.user(), awardedAt: z.date() }),
  resolve: ({ userId, title }, context) =>
    context.transaction(async () => {
      if ((await medalsOf(context, [userId])).get(userId)?.includes(title)) {
        throw new Refusal({ field: 'title', code: 'already_awarded', message: 'They have that medal.' })
      }
      await context.sql`INSERT INTO medals VALUES (${userId}, ${title})`
      await context.emit(medalAwarded, userId, { title })
      await context.users.reportChange([userId])
      return { user: userId, awardedAt: context.now() }
    }),
})

const journal = defineQuery({
  name: 'guildJournal',
  description: 'What has happened in the guild.',
  guard: {},
  input: z.object({ startingWith: z.string().default('') }),
  output: z.array(z.string()),
  async resolve({ startingWith }, { sql }) {
    const rows = await sql<{ line: string }>`SELECT line FROM journal ORDER BY id`
    return rows.map(({ line }) => line).filter((line) => line.startsWith(startingWith))
  },
})

const medalsField = defineUserField({
  name: 'medals',
  description: 'The medals of the user.',
  output: z.array(z.string()),
  resolve: (userIds, context) => medalsOf(context, userIds),
})

const medalFeed = defineSubscription({
  name: 'medalAwarded',
  description: 'Each new medal.',
  event: medalAwarded,
})

export const greeting = defineRoute({
  name: 'greeting',
  path: '/greetings/:name',
  methods: ['GET', 'POST'],
  guard: {},
  handle: (request, { params, caller, translate }) =>
    Response.json({
      method: request.method,
      text: translate('ru', 'Hello, {name}', { name: params.name }),
      caller: caller?.username,
    }),
})

const countUsers = defineCommand({
  name: 'count-users',
  description: 'Prints the number of users.',
  input: z.object({ label: z.string(), plus: z.int().default(0) }),
  positional: ['label'],
  run: async ({ label, plus }, { users, print }) => print(`${label}: ${(await users.count()) + plus}`),
})

const badgeReader = defineExtractor({
  id: 'badge',
  extract({ headers }) {
    const [identifier, password] = headers.get('x-badge')?.split(':') ?? []
    return identifier ? { credentials: { identifier, password } } : undefined
  },
})

const apprentice = defineUserType({
  id: 'apprentice',
  name: 'Apprentice',
  description: 'Learns a trade.',
  fields: z.object({ trade: z.string() }),
  displayName: (user, { trade }) => `${user.username} the ${trade}`,
})

function sessionsInMemory() {
  const sessions = new Map<string, Session>()
  return defineSessionStore({
    id: 'memory',
    get: (id) => sessions.get(id),
    list: (userId) => [...sessions.values()].filter((session) => session.userId === userId),
    delete: (id) => void sessions.delete(id),
    async save(session, context) {
      sessions.set(session.id, session)
      await record(context, `session by ${session.backend}`)
    },
  })
}

const hooks: Hooks = {
  before_authenticate({ identifier }) {
    if (identifier === 'outlaw') throw new Refusal({ code: 'banished', message: 'Go away.' })
  },
  populate_user: ({ identity }) => ({ ...identity, firstName: 'Guildsman' }),
  provide_email: ({ user }) => `${user.username}@guild.example`,
}

export function guild(given: z.input<typeof settingsSchema>): Plugin {
  const { name, password } = parseSettings('guild', settingsSchema, given)
  return definePlugin({
    id: 'guild',
    sdk: '^0.1.0',
    migrations,
    permissions: [{ id: 'award', description: 'Award medals.' }],
    filters: [veteran],
    services: [hall],
    backends: [guildBackend(name, password)],
    extractors: [badgeReader],
    sessionStores: [sessionsInMemory()],
    userTypes: [apprentice],
    queries: [journal],
    mutations: [awardMedal],
    subscriptions: [medalFeed],
    userFields: [medalsField],
    commands: [countUsers],
    routes: [greeting],
    menuEntries: [defineMenuEntry({ id: 'rules', title: 'Rules', to: 'https://guild.example/rules' })],
    translations: { ru: { 'Hello, {name}': 'Привет, {name}' } },
    events: [medalAwarded],
    handlers: [orderEngraving, noteMembership],
    jobs: [engrave],
    hooks,
    health: async () => [await healthCheck('hall', () => 'The doors are open.')],
  })
}
