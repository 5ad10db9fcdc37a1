import { hash } from 'node:crypto'
import { attempt } from 'es-toolkit'
import { createEsiLimits } from './esi-limits.ts'
import { ESI_ROUTES, type EsiRoute } from './esi-routes.ts'
import { checkExchange, checkRoute, hasEsiSpec } from './esi-spec.ts'
import type { FakeSso } from './sso.ts'
import { failure, type Call, type Fault, type Reply, type Universe } from './universe.ts'

interface Match {
  name: string
  route: EsiRoute
  ids: Record<string, string>
}

function matchRoute(routes: Record<string, EsiRoute>, { method, path }: Call): Match | undefined {
  for (const [name, route] of Object.entries(routes)) {
    const found = new RegExp(`^${name.replaceAll(/\{(\w+)\}/g, '(?<$1>\\d+)')}$`).exec(`${method} ${path}`)
    if (found) return { name, route, ids: { ...found.groups } }
  }
  return undefined
}

const parseList = ({ body }: Call): any[] => attempt(() => JSON.parse(body))[1] ?? []

function isWellFormed(call: Call, { takes }: EsiRoute): boolean {
  const { headers } = call
  if (
    headers['x-compatibility-date'] !== '2026-06-09' ||
    !/^\S+\/\d.*\S@\S/.test(headers['user-agent'] ?? '')
  )
    return false
  if (!takes) return true
  const [type, maxLength] = takes
  const list = parseList(call)
  return (
    headers['content-type'] === 'application/json' &&
    list.length > 0 &&
    list.length <= maxLength &&
    new Set(list).size === list.length &&
    list.every((each) => typeof each === type)
  )
}

export function createFakeEsi(universe: Universe, sso: FakeSso, clock: { now(): Date }) {
  const now = () => clock.now().getTime()
  const violations: string[] = []
  const limits = createEsiLimits(now, violations)
  const cachedUntil = new Map<string, number>()
  const versions = new Map<string, { json: string; modifiedAt: number }>()

  const esi = {
    /** Add a route here, under its method and path. */
    routes: { ...ESI_ROUTES },
    requests: [] as { path: string; size: number; status: number | string }[],
    /** Each request that was malformed or came too early, and each departure from the specification. A good client leaves it empty. */
    violations,
    /** Rate tokens per 15 minutes for the routes without a group. With it, they use a bucket in place of the error limit. */
    bucket: undefined as number | undefined,
    /** The rate tokens of each group, which a test may change. */
    bucketSizes: limits.bucketSizes,
    pageSize: 1000,
    fault: undefined as Fault | undefined,
    /** Sets how many errors are left this minute, as if another program at the same address had used the rest. */
    leaveErrors: limits.leaveErrors,

    async answer(call: Call): Promise<Reply> {
      const match = matchRoute(esi.routes, call)
      if (esi.bucket) limits.bucketSizes.public = esi.bucket
      const account = {
        route: match?.name ?? call.path,
        group: match?.route.group ?? (esi.bucket ? 'public' : undefined),
        characterId: findGrant(call)?.characterId,
      }
      const overLimit = limits.check(account)
      const reply = (await esi.fault?.(call)) || overLimit || serve(call, match)
      const status = typeof reply === 'string' ? reply : reply.status
      esi.requests.push({ path: call.path, size: parseList(call).length, status })
      if (typeof reply === 'string') return reply
      return { ...reply, headers: { ...limits.charge(account, reply), ...reply.headers } }
    },
  }

  const findGrant = ({ headers }: Call) =>
    sso.accessTokens.get(headers.authorization?.replace(/^Bearer /, '') ?? '')

  function serve(call: Call, match: Match | undefined): Reply {
    if (!match || !isWellFormed(call, match.route)) {
      violations.push(`${call.method} ${call.path} was malformed`)
      return failure(400, 'Bad request')
    }
    const reply = checkToken(call, match) ?? serveRoute(call, match)
    if (hasEsiSpec) {
      const problems = checkRoute(match.name, match.route)
      violations.push(...(problems.length > 0 ? problems : checkExchange(match.name, call, match.ids, reply)))
    }
    return reply
  }

  function checkToken(call: Call, { route: { scope }, ids }: Match) {
    if (!scope) return undefined
    const grant = findGrant(call)
    // A client cannot know that a token has been revoked.
    if (!grant && call.headers.authorization) return failure(401, 'Unauthorized - Invalid token')
    let refusal: ReturnType<typeof failure> | undefined
    if (!grant) refusal = failure(401, 'Unauthorized - No token provided')
    else if (grant.expiresAt <= now()) refusal = failure(403, 'token is expired')
    else if (!grant.scopes.includes(scope)) refusal = failure(403, `token not valid for scope(s): ${scope}`)
    else if ((ids.character_id ?? grant.characterId) !== grant.characterId)
      refusal = failure(403, 'Character ID mismatch')
    if (refusal) violations.push(`${call.path}: ${refusal.body.error}`)
    return refusal
  }

  /** Notes that an answer is cached from now on, and returns its expiry. HTTP dates have whole seconds. */
  function noteCached(names: string[], seconds: number): number {
    const expires = (Math.floor(now() / 1000) + seconds) * 1000
    for (const name of names) {
      if (now() < (cachedUntil.get(name) ?? 0)) violations.push(`${name} was asked for before it expired`)
      cachedUntil.set(name, expires)
    }
    return expires
  }

  /** Each new content gets a later time, even while the clock stands still. */
  function getLastModified(name: string, body: unknown): string {
    const json = JSON.stringify(body)
    const known = versions.get(name)
    if (known?.json !== json)
      versions.set(name, { json, modifiedAt: Math.max(now(), (known?.modifiedAt ?? 0) + 1000) })
    return new Date(versions.get(name)!.modifiedAt).toUTCString()
  }

  function serveRoute(call: Call, { route, ids }: Match): Exclude<Reply, string> {
    const characterId = findGrant(call)?.characterId ?? ''
    const pilot = universe.characters.get(characterId)!
    const result = route.answer({
      ...universe,
      id: Object.values(ids)[0] ?? '',
      pilot,
      list: parseList(call),
    })
    const { status, body } = result
    if (status !== 200 || !route.cacheSeconds) return { status, body }

    const page = Number(call.query.get('page') ?? 1)
    const pages = route.isPaged ? Math.max(Math.ceil(body.length / esi.pageSize), 1) : 1
    if (page > pages) return failure(404, 'Requested page does not exist!')
    const name = `${call.path}${call.body} (page ${page}, token of ${characterId || 'nobody'})`
    const expires = noteCached(result.cachedAs ?? [name], route.cacheSeconds)
    if (call.method === 'POST') return { status, body }

    const shown = route.isPaged ? body.slice((page - 1) * esi.pageSize, page * esi.pageSize) : body
    const headers = {
      etag: `"${hash('sha256', JSON.stringify(shown))}"`,
      expires: new Date(expires).toUTCString(),
      'last-modified': getLastModified(call.path, body),
      ...(route.isPaged && { 'x-pages': String(pages) }),
    }
    if (call.headers['if-none-match'] !== headers.etag) return { status, body: shown, headers }
    // A client that learns of further pages needs the first one again.
    if (pages > 1) cachedUntil.delete(name)
    return { status: 304, headers }
  }
  return esi
}
