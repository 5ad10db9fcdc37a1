import { SECTIONS } from '../sections.ts'
import { addTime, getLatest, HOUR_MS, MINUTE_MS } from '../time.ts'
import { PRIORITIES, type FetchContext } from './context.ts'
import type { FinishedFetch } from './queue.ts'
import { getNextFetchTime } from './slots.ts'
import type { Outcome } from './visit.ts'

/** A member's request keeps its place for this many tries, which take about an hour. */
const MAX_MEMBER_FAILURES = 6

const MAX_BACKOFF_MS = HOUR_MS
const PROVISIONAL_MS = 15 * MINUTE_MS

/** Refusals count towards ESI's error limit, so not even the member can have one repeated sooner. */
const REFUSAL_MS = HOUR_MS

/** Decides when a section is next due. */
export function reschedule(context: FetchContext, outcome: Outcome): FinishedFetch {
  const { fetch, reply, unconfirmed = null, isProvisional } = outcome
  const { settings } = context
  const now = context.now()
  const routine = { ...fetch, priority: PRIORITIES.routine, failures: 0 }

  if (reply.status === 'no_token') return { ...routine, status: 'failed', dueAt: null }
  if (reply.status === 'refused') {
    const retryAt = addTime(now, REFUSAL_MS)
    return { ...routine, status: 'refused', retryAt, dueAt: getNextFetchTime(settings, fetch, now, retryAt) }
  }
  if (reply.status === 'unavailable') {
    const { retryAt, expiresAt } = reply
    const isUrgent = fetch.priority === PRIORITIES.member && fetch.failures < MAX_MEMBER_FAILURES
    const backoffMs = Math.min(2 ** fetch.failures * MINUTE_MS, MAX_BACKOFF_MS)
    return {
      ...fetch,
      status: 'failed',
      priority: isUrgent ? PRIORITIES.member : PRIORITIES.retry,
      failures: fetch.failures + 1,
      retryAt,
      expiresAt,
      dueAt: getLatest(retryAt, addTime(now, backoffMs)),
    }
  }

  const answered = { ...routine, status: 'answered', unconfirmed, expiresAt: reply.expiresAt } as const
  if (unconfirmed) {
    // The delay counts as a time in the cache, so that the member cannot shorten it.
    const expiresAt = getLatest(reply.expiresAt, addTime(now, settings.roleDelayMinutes * MINUTE_MS))
    return { ...answered, priority: Math.max(fetch.priority, PRIORITIES.news), expiresAt, dueAt: expiresAt }
  }
  if (isProvisional) return { ...answered, dueAt: getLatest(reply.expiresAt, addTime(now, PROVISIONAL_MS)) }
  if (SECTIONS[fetch.section].isPermanent) return { ...answered, dueAt: 'infinity' }
  return { ...answered, dueAt: getNextFetchTime(settings, fetch, now, reply.expiresAt) }
}
