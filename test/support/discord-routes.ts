import { z } from 'zod'
import { PERMISSIONS, throwApiError, DiscordApiError, parseOrThrow, type FakeGuild } from './discord-guild.ts'
import { createFakeDirectMessages } from './discord-messages.ts'

export const CREDENTIALS = { clientId: '4242', clientSecret: 'client-hush', botToken: 'bot-hush' }

const nick = z.string().refine((text) => Array.from(text).length <= 32 && text.trim() !== '')
const roleFields = z.strictObject({
  name: z.string().min(1).max(100),
  permissions: z.string().regex(/^\d+$/).optional(),
  mentionable: z.boolean().optional(),
})

interface Request {
  /** The ids in the path. */
  ids: string[]
  query: URLSearchParams
  body: any
  authorization: string | undefined
}

/** Routes with the same `bucket` share a rate limit. A route without a bucket checks the credentials itself. */
type Route = { bucket?: string; answer(request: Request): [status: number, body?: unknown] }

/** What the API does, by method and path. */
export function createFakeRoutes(guild: FakeGuild, now: () => number) {
  const application = { id: CREDENTIALS.clientId }
  const grants = new Map<string, { user: { id: string; username: string }; query: URLSearchParams }>()
  const tokens = new Map<string | undefined, NonNullable<ReturnType<typeof grants.get>>>()
  const { open, send, ...directMessages } = createFakeDirectMessages(guild, now)

  /** A made-up code is refused before the client is looked at, so it tells nothing about the secret. */
  function issueToken({ body, authorization }: Request): [number, object] {
    const form = body instanceof URLSearchParams ? body : new URLSearchParams()
    const isForClient = form.get('grant_type') === 'client_credentials'
    const grant = grants.get(form.get('code')!)
    if (!isForClient && !grant) throw new DiscordApiError(400, 0, '', { error: 'invalid_grant' })
    if (authorization !== `Basic ${btoa(`${CREDENTIALS.clientId}:${CREDENTIALS.clientSecret}`)}`)
      throw new DiscordApiError(401, 0, '', { error: 'invalid_client' })
    if (isForClient) {
      if (form.get('scope') !== 'identify') throw new DiscordApiError(400, 0, '', { error: 'invalid_scope' })
      return [200, { access_token: `token-${guild.newId()}`, token_type: 'Bearer', scope: 'identify' }]
    }
    grants.delete(form.get('code')!)
    const isRight = form.get('grant_type') === 'authorization_code'
    if (!grant || !isRight || form.get('redirect_uri') !== grant.query.get('redirect_uri'))
      throw new DiscordApiError(400, 0, '', { error: 'invalid_grant' })
    const token = `token-${guild.newId()}`
    tokens.set(token, grant)
    return [200, { access_token: token, token_type: 'Bearer', scope: grant.query.get('scope') }]
  }

  function join({ ids: [, userId], body }: Request): [number, object?] {
    guild.requirePermission(PERMISSIONS.invite)
    const given = parseOrThrow(z.strictObject({ access_token: z.string(), nick: nick.optional() }), body)
    const grant = tokens.get(given.access_token)
    if (grant?.user.id !== userId || !grant?.query.get('scope')?.split(' ').includes('guilds.join'))
      throwApiError(403, 50_025, 'Invalid OAuth2 access token')
    if (guild.banned.has(userId!)) throwApiError(403, 40_007, 'The user is banned from this guild.')
    if (guild.members.has(userId!)) return [204]
    if (given.nick) guild.requirePermission(PERMISSIONS.rename)
    return [201, guild.member(guild.addMember([], { userId, nick: given.nick }))]
  }

  function list({ query }: Request): [number, object] {
    if (!guild.hasMembersIntent) throwApiError(403, 50_001, 'Missing Access')
    const limit = parseOrThrow(z.int().min(1).max(1000), Number(query.get('limit') ?? 1))
    const later = [...guild.members.values()].filter(
      ({ user }) => BigInt(user.id) > BigInt(query.get('after') ?? 0),
    )
    return [200, later.toSorted((a, b) => Number(BigInt(a.user.id) - BigInt(b.user.id))).slice(0, limit)]
  }

  const memberRole = (isGiven: boolean): Route => ({
    bucket: 'member-roles',
    answer({ ids: [, userId, roleId] }) {
      guild.requirePermission(PERMISSIONS.manageRoles)
      const [member, role] = [guild.member(userId!), guild.getManageableRole(roleId!)]
      member.roles = [...member.roles.filter((id) => id !== role.id), ...(isGiven ? [role.id] : [])]
      return [204]
    },
  })

  const routes: Record<string, Route> = {
    'POST /oauth2/token': { answer: issueToken },
    'GET /applications/@me': { bucket: 'application', answer: () => [200, application] },
    'GET /users/@me': {
      answer: ({ authorization }) =>
        authorization === `Bot ${CREDENTIALS.botToken}`
          ? [200, { id: guild.botId, username: 'Muster', mfa_enabled: guild.twoFactor.hasBotOwnerEnabled }]
          : [
              200,
              tokens.get(/^Bearer (.+)/.exec(authorization!)?.[1])?.user ??
                throwApiError(401, 0, '401: Unauthorized'),
            ],
    },
    'GET /guilds/:id': {
      bucket: 'guild',
      answer: () => [
        200,
        {
          id: guild.id,
          name: 'Home',
          owner_id: guild.ownerId,
          mfa_level: Number(guild.twoFactor.isRequired),
          roles: guild.roles,
        },
      ],
    },
    'GET /guilds/:id/members': { bucket: 'list', answer: list },
    'GET /guilds/:id/members/:id': { bucket: 'member', answer: ({ ids }) => [200, guild.member(ids[1]!)] },
    'PUT /guilds/:id/members/:id': { bucket: 'join', answer: join },
    'PATCH /guilds/:id/members/:id': {
      bucket: 'rename',
      answer({ ids, body }) {
        guild.requirePermission(PERMISSIONS.rename)
        const given = parseOrThrow(z.strictObject({ nick }), body).nick
        return [
          200,
          Object.assign(guild.getManageableMember(ids[1]!), { nick: given.replaceAll(/\s+/g, ' ').trim() }),
        ]
      },
    },
    'DELETE /guilds/:id/members/:id': {
      bucket: 'kick',
      answer({ ids }) {
        guild.requirePermission(PERMISSIONS.kick)
        guild.members.delete(guild.getManageableMember(ids[1]!).user.id)
        return [204]
      },
    },
    'PUT /guilds/:id/members/:id/roles/:id': memberRole(true),
    'DELETE /guilds/:id/members/:id/roles/:id': memberRole(false),
    'POST /guilds/:id/roles': {
      bucket: 'new-role',
      answer({ body }) {
        guild.requirePermission(PERMISSIONS.manageRoles)
        const { name, ...fields } = parseOrThrow(roleFields, body)
        if (guild.roles.length >= 250)
          throwApiError(400, 30_005, 'Maximum number of guild roles reached (250)')
        return [200, guild.addRole(name, { permissions: guild.everyone.permissions, ...fields })]
      },
    },
    'PATCH /guilds/:id/roles/:id': {
      bucket: 'edit-role',
      answer({ ids, body }) {
        guild.requirePermission(PERMISSIONS.manageRoles)
        return [200, Object.assign(guild.getManageableRole(ids[1]!), parseOrThrow(roleFields, body))]
      },
    },
    'POST /users/@me/channels': { bucket: 'open', answer: ({ body }) => [200, open(body)] },
    'POST /channels/:id/messages': {
      bucket: 'message',
      answer: ({ ids, body }) => [200, send(ids[0]!, body)],
    },
  }

  /** Acts as Discord's consent page when a user agrees, and returns the URL to which their browser is sent. */
  function authorize(url: string, user: { id: string; username: string }) {
    const { pathname, searchParams: query } = new URL(url)
    const asked = [pathname, query.get('client_id'), query.get('response_type')].join(' ')
    if (asked !== `/oauth2/authorize ${CREDENTIALS.clientId} code`) throw new Error(`Not a login: ${url}`)
    const code = guild.newId()
    grants.set(code, { user, query })
    return `${query.get('redirect_uri')}?${new URLSearchParams({ code, state: query.get('state')! })}`
  }

  return { routes, authorize, application, ...directMessages }
}
