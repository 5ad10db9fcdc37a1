import { z } from 'zod'
import { MAY, refuse, Refused, valid, type StandInGuild } from './discord-guild.ts'

export const CREDENTIALS = { clientId: '4242', clientSecret: 'client-hush', botToken: 'bot-hush' }

const nick = z.string().refine((text) => Array.from(text).length <= 32 && text.trim() !== '')
const roleFields = z.strictObject({
  name: z.string().min(1).max(100),
  permissions: z.string().regex(/^\d+$/).optional(),
  mentionable: z.boolean().optional(),
})
const message = z.strictObject({
  content: z.string().min(1).max(2000),
  allowed_mentions: z.strictObject({ parse: z.array(z.string()) }).optional(),
  flags: z.int().optional(),
})

interface Request {
  /** The ids in the path. */
  ids: string[]
  query: URLSearchParams
  body: any
  authorization: string | undefined
}

/** Routes with one `bucket` share a rate limit. Those without are not the bot's, and check their caller themselves. */
type Route = { bucket?: string; answer(request: Request): [status: number, body?: unknown] }

/** What the API does, by method and path. */
export function standInRoutes(guild: StandInGuild) {
  const grants = new Map<string, { user: { id: string; username: string }; query: URLSearchParams }>()
  const tokens = new Map<string | undefined, NonNullable<ReturnType<typeof grants.get>>>()
  const channels = new Map<string, string>()
  const messages: ({ to: string } & z.output<typeof message>)[] = []
  const closedInboxes = new Set<string>()

  function redeem({ body, authorization }: Request): [number, object] {
    if (authorization !== `Basic ${btoa(`${CREDENTIALS.clientId}:${CREDENTIALS.clientSecret}`)}`)
      throw new Refused(401, 0, '', { error: 'invalid_client' })
    const form = body instanceof URLSearchParams ? body : new URLSearchParams()
    const grant = grants.get(form.get('code')!)
    grants.delete(form.get('code')!)
    const isRight = form.get('grant_type') === 'authorization_code'
    if (!grant || !isRight || form.get('redirect_uri') !== grant.query.get('redirect_uri'))
      throw new Refused(400, 0, '', { error: 'invalid_grant' })
    const token = `token-${guild.newId()}`
    tokens.set(token, grant)
    return [200, { access_token: token, token_type: 'Bearer', scope: grant.query.get('scope') }]
  }

  function join({ ids: [, userId], body }: Request): [number, object?] {
    guild.demand(MAY.invite)
    const given = valid(z.strictObject({ access_token: z.string(), nick: nick.optional() }), body)
    const grant = tokens.get(given.access_token)
    if (grant?.user.id !== userId || !grant?.query.get('scope')?.split(' ').includes('guilds.join'))
      refuse(403, 50_025, 'Invalid OAuth2 access token')
    if (guild.banned.has(userId!)) refuse(403, 40_007, 'The user is banned from this guild.')
    if (guild.members.has(userId!)) return [204]
    if (given.nick) guild.demand(MAY.rename)
    return [201, guild.member(guild.addMember([], { userId, nick: given.nick }))]
  }

  function list({ query }: Request): [number, object] {
    if (!guild.hasMembersIntent) refuse(403, 50_001, 'Missing Access')
    const limit = valid(z.int().min(1).max(1000), Number(query.get('limit') ?? 1))
    const later = [...guild.members.values()].filter(
      ({ user }) => BigInt(user.id) > BigInt(query.get('after') ?? 0),
    )
    return [200, later.toSorted((a, b) => Number(BigInt(a.user.id) - BigInt(b.user.id))).slice(0, limit)]
  }

  const memberRole = (isGiven: boolean): Route => ({
    bucket: 'member-roles',
    answer({ ids: [, userId, roleId] }) {
      guild.demand(MAY.manageRoles)
      const [member, role] = [guild.member(userId!), guild.lowerRole(roleId!)]
      member.roles = [...member.roles.filter((id) => id !== role.id), ...(isGiven ? [role.id] : [])]
      return [204]
    },
  })

  const routes: Record<string, Route> = {
    'POST /oauth2/token': { answer: redeem },
    'GET /users/@me': {
      answer: ({ authorization }) =>
        authorization === `Bot ${CREDENTIALS.botToken}`
          ? [200, { id: guild.botId, username: 'Muster' }]
          : [
              200,
              tokens.get(/^Bearer (.+)/.exec(authorization!)?.[1])?.user ??
                refuse(401, 0, '401: Unauthorized'),
            ],
    },
    'GET /guilds/:id': {
      bucket: 'guild',
      answer: () => [200, { id: guild.id, name: 'Home', owner_id: guild.ownerId, roles: guild.roles }],
    },
    'GET /guilds/:id/members': { bucket: 'list', answer: list },
    'GET /guilds/:id/members/:id': { bucket: 'member', answer: ({ ids }) => [200, guild.member(ids[1]!)] },
    'PUT /guilds/:id/members/:id': { bucket: 'join', answer: join },
    'PATCH /guilds/:id/members/:id': {
      bucket: 'rename',
      answer({ ids, body }) {
        guild.demand(MAY.rename)
        const given = valid(z.strictObject({ nick }), body).nick
        return [
          200,
          Object.assign(guild.lowerMember(ids[1]!), { nick: given.replaceAll(/\s+/g, ' ').trim() }),
        ]
      },
    },
    'DELETE /guilds/:id/members/:id': {
      bucket: 'kick',
      answer({ ids }) {
        guild.demand(MAY.kick)
        guild.members.delete(guild.lowerMember(ids[1]!).user.id)
        return [204]
      },
    },
    'PUT /guilds/:id/members/:id/roles/:id': memberRole(true),
    'DELETE /guilds/:id/members/:id/roles/:id': memberRole(false),
    'POST /guilds/:id/roles': {
      bucket: 'new-role',
      answer({ body }) {
        guild.demand(MAY.manageRoles)
        const { name, ...fields } = valid(roleFields, body)
        if (guild.roles.length >= 250) refuse(400, 30_005, 'Maximum number of guild roles reached (250)')
        return [200, guild.addRole(name, { permissions: guild.everyone.permissions, ...fields })]
      },
    },
    'PATCH /guilds/:id/roles/:id': {
      bucket: 'edit-role',
      answer({ ids, body }) {
        guild.demand(MAY.manageRoles)
        return [200, Object.assign(guild.lowerRole(ids[1]!), valid(roleFields, body))]
      },
    },
    'POST /users/@me/channels': {
      bucket: 'open',
      answer({ body }) {
        const id = guild.newId()
        channels.set(id, valid(z.strictObject({ recipient_id: z.string() }), body).recipient_id)
        return [200, { id }]
      },
    },
    'POST /channels/:id/messages': {
      bucket: 'message',
      answer({ ids, body }) {
        const to = channels.get(ids[0]!) ?? refuse(404, 10_003, 'Unknown Channel')
        if (closedInboxes.has(to) || !guild.members.has(to))
          refuse(403, 50_007, 'Cannot send messages to this user')
        messages.push({ to, ...valid(message, body) })
        return [200, { id: guild.newId() }]
      },
    },
  }

  /** What Discord's page does when a user agrees: it returns the URL to which their browser is sent. */
  function authorize(url: string, user: { id: string; username: string }) {
    const { pathname, searchParams: query } = new URL(url)
    const asked = [pathname, query.get('client_id'), query.get('response_type')].join(' ')
    if (asked !== `/oauth2/authorize ${CREDENTIALS.clientId} code`) throw new Error(`Not a login: ${url}`)
    const code = guild.newId()
    grants.set(code, { user, query })
    return `${query.get('redirect_uri')}?${new URLSearchParams({ code, state: query.get('state')! })}`
  }

  return { routes, authorize, messages, closedInboxes }
}
