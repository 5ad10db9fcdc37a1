import { createHash } from 'node:crypto'
import { sumBy } from 'es-toolkit'
import { routeEsi } from './esi-routes.ts'
import { failure, type Call, type Reply, type Universe } from './universe.ts'

const MINUTE = 60_000
const WINDOW = 15 * MINUTE

const getTokenCost = (status: number) => ({ 2: 2, 3: 1, 4: 5 })[Math.floor(status / 100)] ?? 0

export function createFakeEsi(universe: Universe, clock: { now(): Date }) {
  const now = () => clock.now().getTime()
  const cachedUntil = new Map<string, number>()
  const spent: { at: number; cost: number }[] = []
  let errors = { left: 100, resetsAt: 0 }
  let closedUntil = 0

  const esi = {
    requests: [] as { path: string; size: number; status: number | string }[],
    /** Each request that was malformed or came too early. A good client leaves it empty. */
    violations: [] as string[],
    /** Tokens per 15 minutes. With it, responses carry the rate limit's headers in place of the error limit's. */
    bucket: undefined as number | undefined,
    /** Answers in place of the route, when it returns something. */
    fault: undefined as ((call: Call) => Reply | false) | undefined,
    /** Sets how many errors are left this minute, as if another program at the same address had used the rest. */
    leaveErrors: (left: number) => void (errors = { left, resetsAt: now() + MINUTE }),

    answer: (call: Call): Reply => {
      if (now() < closedUntil) esi.violations.push(`${call.path} was asked for during a pause`)
      if (now() >= errors.resetsAt) esi.leaveErrors(100)
      const reply = esi.fault?.(call) || checkRateLimit() || serve(call)
      const status = typeof reply === 'string' ? reply : reply.status
      esi.requests.push({ path: call.path, size: JSON.parse(call.body || '[]').length, status })
      if (typeof reply === 'string') return reply

      if (reply.status === 420) closedUntil = errors.resetsAt
      if (reply.status === 429) closedUntil = now() + Number(reply.headers?.['retry-after']) * 1000
      return { ...reply, headers: { ...charge(reply.status), ...reply.headers } }
    },
  }

  const tokensLeft = (bucket: number) =>
    bucket - sumBy(spent, ({ at, cost }) => (at > now() - WINDOW ? cost : 0))

  function checkRateLimit(): Reply | false {
    if (!esi.bucket) return errors.left <= 0 && failure(420, 'This software has exceeded the error limit.')
    return (
      tokensLeft(esi.bucket) <= 0 &&
      failure(429, 'Too many requests', { 'retry-after': String(WINDOW / 1000) })
    )
  }

  function charge(status: number): Record<string, string> {
    if (esi.bucket) {
      const cost = status === 429 ? 0 : getTokenCost(status)
      spent.push({ at: now(), cost })
      return {
        'x-ratelimit-group': 'public',
        'x-ratelimit-limit': `${esi.bucket}/15m`,
        'x-ratelimit-remaining': String(Math.max(tokensLeft(esi.bucket), 0)),
        'x-ratelimit-used': String(cost),
      }
    }
    if (status >= 400) errors.left = Math.max(errors.left - 1, 0)
    return {
      'x-esi-error-limit-remain': String(errors.left),
      'x-esi-error-limit-reset': String(Math.ceil((errors.resetsAt - now()) / 1000)),
    }
  }

  function serve(call: Call): Reply {
    const { method, path, headers } = call
    const hasRequiredHeaders =
      headers['x-compatibility-date'] === '2026-06-09' && /^\S+\/\d.*\S@\S/.test(headers['user-agent'] ?? '')
    const result = hasRequiredHeaders ? routeEsi(universe, call) : undefined
    if (!result) {
      esi.violations.push(`${method} ${path} was malformed`)
      return failure(400, 'Bad request')
    }
    const { status, body, hours, cachedAs = [path + call.body] } = result
    if (!hours) return { status, body }

    const expires = now() + hours * 60 * MINUTE
    for (const name of cachedAs) {
      if (now() < (cachedUntil.get(name) ?? 0)) esi.violations.push(`${name} was asked for before it expired`)
      cachedUntil.set(name, expires)
    }
    if (method === 'POST') return { status, body }
    const etag = `"${createHash('sha256').update(JSON.stringify(body)).digest('hex')}"`
    const caching = { etag, expires: new Date(expires).toUTCString() }
    return headers['if-none-match'] === etag
      ? { status: 304, headers: caching }
      : { status, body, headers: caching }
  }
  return esi
}
