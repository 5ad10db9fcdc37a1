import { once } from 'node:events'
import { createServer, type IncomingMessage } from 'node:http'
import { text } from 'node:stream/consumers'
import { onTestFinished } from 'vitest'
import { listeningPort } from '../../server/platform/network.ts'
import { throwApiError, DiscordApiError, createFakeGuild } from './discord-guild.ts'
import { createFakeRateLimits, type Answer, type Rates } from './discord-limits.ts'
import { CREDENTIALS, createFakeRoutes } from './discord-routes.ts'

/** A failure that replaces a response: a 429 that no header announced, an outage, or a dropped connection. */
export type Fault = { scope: 'shared' | 'global'; ms: number } | 'down' | 'cut'

function parseBody({ headers }: IncomingMessage, raw: string) {
  if (headers['content-type'] === 'application/json') return JSON.parse(raw)
  return headers['content-type']?.startsWith('application/x-www-form-urlencoded')
    ? new URLSearchParams(raw)
    : null
}

/** Starts a fake of Discord's API on loopback, with one guild. It lasts for the current test. */
export async function startFakeDiscord(now = () => new Date(), given: Partial<Rates> = {}) {
  const rates = { limit: 1000, windowMs: 10_000, perSecond: 1000, ...given }
  const guild = createFakeGuild()
  const { routes, ...rest } = createFakeRoutes(guild, () => now().getTime())
  const limits = createFakeRateLimits(rates, () => now().getTime())
  const discord = {
    ...rest,
    guild,
    rates,
    /** Each request, such as "DELETE /guilds/:id/members/:id 204". */
    requests: [] as string[],
    /** The requests that came before a rate limit allowed them. */
    earlyRequests: [] as string[],
    /** Runs for each request within the rate limits. It can return a fault, or delay the response. */
    fault: (_route: string): Fault | void | Promise<Fault | void> => undefined,
    /** Clears `requests`, and returns those that were not reads. */
    writes: () => discord.requests.splice(0).filter((each) => !each.startsWith('GET')),
  }

  function run(request: IncomingMessage, url: URL, name: string, raw: string): Answer {
    const { authorization, 'user-agent': agent = '' } = request.headers
    const ids = url.pathname.match(/(?<=\/)\d+/g) ?? []
    try {
      const route = routes[name] ?? throwApiError(404, 0, '404: Not Found')
      if (!/^DiscordBot \(\S+, \S+\)/.test(agent)) throwApiError(403, 40_333, 'internal network error')
      if (route.bucket && authorization !== `Bot ${CREDENTIALS.botToken}`)
        throwApiError(401, 0, '401: Unauthorized')
      const isInGuild = ids[0] === guild.id && guild.members.has(guild.botId)
      if (name.includes('/guilds/') && !isInGuild) throwApiError(404, 10_004, 'Unknown Guild')
      const [status, body] = route.answer({
        ids,
        query: url.searchParams,
        body: parseBody(request, raw),
        authorization,
      })
      return { status, body }
    } catch (error) {
      if (error instanceof DiscordApiError) return error
      throw error
    }
  }

  async function answer(request: IncomingMessage, url: URL, name: string): Promise<Answer | undefined> {
    const scope = /^\/api\/v10\/(?:guilds|channels)\/(\d+)/.exec(url.pathname)?.[1]
    const bucket = `${routes[name]?.bucket ?? name.replaceAll(/\W/g, '')} ${scope}`
    const tooEarly = limits.countRequest(bucket)
    if (tooEarly) return (discord.earlyRequests.push(name), tooEarly)
    const raw = await text(request)
    const fault = await discord.fault(name)
    if (fault === 'cut') return undefined
    if (fault === 'down') return { status: 503 }
    if (fault) return limits.block(bucket, fault.ms, fault.scope)
    const { status, body } = run(request, url, name, raw)
    return { status, body, headers: limits.buildHeaders(bucket) }
  }

  const server = createServer((request, response) => {
    const url = new URL(request.url!, 'http://127.0.0.1')
    const name = `${request.method} ${url.pathname.replace(/^\/api\/v10/, '').replaceAll(/(?<=\/)\d+/g, ':id')}`
    void answer(request, url, name).then((reply) => {
      discord.requests.push(`${name} ${reply?.status ?? 'cut'}`)
      if (reply) response.writeHead(reply.status, reply.headers).end(JSON.stringify(reply.body))
      else response.destroy()
    })
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  onTestFinished(() => server.close().closeAllConnections())

  /** These settings point the plugin at this fake. */
  const settings = {
    timeoutMs: 60_000,
    ...CREDENTIALS,
    guildId: guild.id,
    apiUrl: `http://127.0.0.1:${listeningPort(server)}/api/v10`,
    requestsPerSecond: rates.perSecond,
  }
  return Object.assign(discord, { settings })
}

export type FakeDiscord = Awaited<ReturnType<typeof startFakeDiscord>>
