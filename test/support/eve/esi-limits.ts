import { sumBy } from 'es-toolkit'
import { failure, type Reply } from './universe.ts'

const MINUTE = 60_000
const WINDOW = 15 * MINUTE
const HISTORIES_PER_MINUTE = 300

/** The rate tokens that each group has for a character in 15 minutes. */
export const BUCKET_SIZES: Readonly<Record<string, number>> = {
  'char-detail': 600,
  'char-location': 1200,
  'char-asset': 1800,
  'corp-member': 300,
}

/** What decides the limits of a request. */
export interface Account {
  route: string
  group: string | undefined
  characterId: string | undefined
}

const getCost = (status: number) =>
  status === 429 ? 0 : ({ 2: 2, 3: 1, 4: 5 }[Math.floor(status / 100)] ?? 0)

export function createEsiLimits(now: () => number, violations: string[]) {
  const spending = new Map<string, { at: number; cost: number }[]>()
  const closedUntil = new Map<string, number>()
  let histories: number[] = []
  let errors = { left: 100, resetsAt: 0 }

  const bucketSizes = { ...BUCKET_SIZES }
  const leaveErrors = (left: number) => void (errors = { left, resetsAt: now() + MINUTE })
  const getKey = ({ route, group = route, characterId }: Account) => `${group} ${characterId}`
  const countLeft = (account: Account) =>
    bucketSizes[account.group!]! -
    sumBy(spending.get(getKey(account)) ?? [], ({ at, cost }) => (at > now() - WINDOW ? cost : 0))

  return {
    bucketSizes,
    leaveErrors,

    /** Returns ESI's refusal if a limit is used up. */
    check(account: Account): Reply | false {
      if (['all', getKey(account)].some((key) => now() < (closedUntil.get(key) ?? 0)))
        violations.push(`${account.route} was asked for during a pause`)
      if (account.route.endsWith('/corporationhistory')) {
        histories = [...histories.filter((at) => at > now() - MINUTE), now()]
        if (histories.length > HISTORIES_PER_MINUTE)
          violations.push('Too many corporation histories were asked for')
      }
      if (now() >= errors.resetsAt) leaveErrors(100)
      if (errors.left <= 0) return failure(420, 'This software has exceeded the error limit.')
      const isEmpty = account.group !== undefined && countLeft(account) <= 0
      return isEmpty && failure(429, 'Too many requests', { 'retry-after': String(WINDOW / 1000) })
    },

    /** Counts a reply, and returns the headers of its limit. A reply has those of one limit only. */
    charge(account: Account, { status, headers }: Exclude<Reply, string>): Record<string, string> {
      const key = getKey(account)
      if (status === 420) closedUntil.set('all', errors.resetsAt)
      if (status === 429) closedUntil.set(key, now() + Number(headers?.['retry-after'] ?? 0) * 1000)
      if (account.group && status !== 420) {
        spending.set(key, [...(spending.get(key) ?? []), { at: now(), cost: getCost(status) }])
        return {
          'x-ratelimit-group': account.group,
          'x-ratelimit-limit': `${bucketSizes[account.group]}/15m`,
          'x-ratelimit-remaining': String(Math.max(countLeft(account), 0)),
          'x-ratelimit-used': String(getCost(status)),
        }
      }
      if (status >= 400) errors.left = Math.max(errors.left - 1, 0)
      return {
        'x-esi-error-limit-remain': String(errors.left),
        'x-esi-error-limit-reset': String(Math.ceil((errors.resetsAt - now()) / 1000)),
      }
    },
  }
}
