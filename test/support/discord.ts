import { once } from 'node:events'
import { createServer, type IncomingMessage } from 'node:http'
import { text } from 'node:stream/consumers'
import { onTestFinished } from 'vitest'
import { listeningPort } from '../../server/platform/network.ts'
import { refuse, Refused, standInGuild } from './discord-guild.ts'
import { standInLimits, type Answer, type Rates } from './discord-limits.ts'
import { CREDENTIALS, standInRoutes } from './discord-routes.ts'

/** What happens to a request in place of its answer: a 429 that no header announced, an outage, or a cut line. */
export type Trouble = { scope: 'shared' | 'global'; ms: number } | 'down' | 'cut'

function bodyOf({ headers }: IncomingMessage, raw: string) {
  if (headers['content-type'] === 'application/json') return JSON.parse(raw)
  return headers['content-type']?.startsWith('application/x-www-form-urlencoded')
    ? new URLSearchParams(raw)
    : null
}

/** A stand-in for Discord's API on loopback, with one guild. It lasts for the current test. */
export async function startDiscord(now = () => new Date(), given: Partial<Rates> = {}) {
  const rates = { limit: 1000, windowMs: 10_000, perSecond: 1000, ...given }
  const guild = standInGuild()
  const { routes, ...rest } = standInRoutes(guild)
  const limits = standInLimits(rates, () => now().getTime())
  const discord = {
    ...rest,
    guild,
    rates,
    /** Each request, such as "DELETE /guilds/:id/members/:id 204". */
    requests: [] as string[],
    /** Those that came before a rate limit allowed them. */
    early: [] as string[],
    /** Asked about each request that came in time. It may keep it waiting. */
    trouble: (_route: string): Trouble | void | Promise<Trouble | void> => undefined,
    /** The requests since this was last asked, other than reads. */
    writes: () => discord.requests.splice(0).filter((each) => !each.startsWith('GET')),
  }

  function run(request: IncomingMessage, url: URL, name: string, raw: string): Answer {
    const { authorization, 'user-agent': agent = '' } = request.headers
    const ids = url.pathname.match(/(?<=\/)\d+/g) ?? []
    try {
      const route = routes[name] ?? refuse(404, 0, '404: Not Found')
      if (!/^DiscordBot \(\S+, \S+\)/.test(agent)) refuse(403, 40_333, 'internal network error')
      if (route.bucket && authorization !== `Bot ${CREDENTIALS.botToken}`) refuse(401, 0, '401: Unauthorized')
      const isInGuild = ids[0] === guild.id && guild.members.has(guild.botId)
      if (name.includes('/guilds/') && !isInGuild) refuse(404, 10_004, 'Unknown Guild')
      const [status, body] = route.answer({
        ids,
        query: url.searchParams,
        body: bodyOf(request, raw),
        authorization,
      })
      return { status, body }
    } catch (error) {
      if (error instanceof Refused) return error
      throw error
    }
  }

  async function answer(request: IncomingMessage, url: URL, name: string): Promise<Answer | undefined> {
    const scope = /^\/api\/v10\/(?:guilds|channels)\/(\d+)/.exec(url.pathname)?.[1]
    const bucket = `${routes[name]?.bucket ?? name.replaceAll(/\W/g, '')} ${scope}`
    const tooEarly = limits.admit(bucket)
    if (tooEarly) return (discord.early.push(name), tooEarly)
    const raw = await text(request)
    const trouble = await discord.trouble(name)
    if (trouble === 'cut') return undefined
    if (trouble === 'down') return { status: 503 }
    if (trouble) return limits.bar(bucket, trouble.ms, trouble.scope)
    const { status, body } = run(request, url, name, raw)
    return { status, body, headers: limits.headersOf(bucket) }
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

  /** What points the plugin at this stand-in. */
  const settings = {
    timeoutMs: 60_000,
    ...CREDENTIALS,
    guildId: guild.id,
    apiUrl: `http://127.0.0.1:${listeningPort(server)}/api/v10`,
    requestsPerSecond: rates.perSecond,
  }
  return Object.assign(discord, { settings })
}

export type StandInDiscord = Awaited<ReturnType<typeof startDiscord>>
