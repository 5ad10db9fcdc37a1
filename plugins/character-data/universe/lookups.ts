// Asks ESI each public question once, however many jobs, requests and servers have it at the same time. The table
// `lookups` says who is asking, and when a question may be asked again.
import { setTimeout as sleep } from 'node:timers/promises'
import { eveApi, type PluginContext } from '@muster-auth/sdk'
import { chunk } from 'es-toolkit'
import type { Reply } from '../esi.ts'
import { addTime, DAY_MS, HOUR_MS } from '../time.ts'

const POLL_MS = 100

/** A lookup stops after this many failed requests, because they count towards ESI's error limit. */
const MAX_ERRORS = 10

export interface Lookup<Question> {
  readonly questions: readonly Question[]
  readonly toKey: (question: Question) => string
  /** How many questions `ask` takes at once. */
  readonly size: number
  /** How long an answer holds. */
  readonly keepMs: number
  /** Asks and saves. It returns one reply for each question, or one for all. */
  readonly ask: (questions: Question[]) => Promise<readonly Reply<unknown>[]>
}

/** Public data is forbidden only if ESI has shut this server out, which says nothing about the id. */
export const isUnknownToEve = (reply: Reply<unknown>): boolean =>
  reply.status === 'refused' && reply.httpStatus !== 403

function getRetryTime(now: Date, reply: Reply<unknown> | undefined, keepMs: number): Date {
  if (!reply) return now
  if (reply.status === 'unavailable') return reply.retryAt
  return addTime(now, reply.status === 'ok' ? keepMs : isUnknownToEve(reply) ? DAY_MS : HOUR_MS)
}

/** Asks those of the questions that nobody else has taken. Returns the number of failed requests. */
async function askFree<Question>(
  { sql, now }: PluginContext,
  { toKey, keepMs, ask }: Lookup<Question>,
  questions: readonly Question[],
): Promise<number> {
  // The lease goes by the database's clock, as does the waiting for it.
  const leased = await sql<{ key: string }>`
    INSERT INTO lookups AS old (key, retry_at, leased_until)
    SELECT key, ${now()}, now() + interval '2 minutes' FROM unnest(${questions.map(toKey)}::text[]) AS key ORDER BY key
    ON CONFLICT (key) DO UPDATE SET leased_until = excluded.leased_until
    WHERE old.retry_at <= excluded.retry_at AND (old.leased_until > now()) IS NOT TRUE RETURNING key`
  const keys = new Set(leased.map(({ key }) => key))
  const own = questions.filter((question) => keys.has(toKey(question)))
  if (own.length === 0) return 0

  let replies: readonly Reply<unknown>[] = []
  try {
    replies = await ask(own)
    return replies.filter(({ status }) => status !== 'ok').length
  } finally {
    const rows = own.map((question, index) => {
      const reply = replies[index] ?? replies[0]
      return { key: toKey(question), at: getRetryTime(now(), reply, keepMs), isOk: reply?.status === 'ok' }
    })
    await sql`
      UPDATE lookups SET leased_until = NULL, retry_at = at, is_answered = "isOk"
      FROM json_to_recordset(${JSON.stringify(rows)}) AS given (key text, at timestamptz, "isOk" boolean)
      WHERE lookups.key = given.key`
  }
}

/** Returns the questions that still have no answer when EVE has failed or the deadline has passed. */
export async function lookUp<Question>(
  context: PluginContext,
  lookup: Lookup<Question>,
  deadline: AbortSignal,
): Promise<Question[]> {
  const byKey = new Map(lookup.questions.map((question) => [lookup.toKey(question), question]))
  if (byKey.size === 0 || !context.use(eveApi)) return [...byKey.values()]
  let errorCount = 0
  const mustStop = () => deadline.aborted || errorCount >= MAX_ERRORS
  for (;;) {
    const rows = await context.sql<{ key: string; isAnswered: boolean; isLeased: boolean }>`
      SELECT key, is_answered AS "isAnswered", (leased_until > now()) IS TRUE AS "isLeased" FROM lookups
      WHERE key = ANY(${[...byKey.keys()]}) AND (retry_at > ${context.now()} OR leased_until > now())`
    const states = new Map(rows.map((row) => [row.key, row]))
    const select = (isWanted: (key: string) => boolean) =>
      [...byKey].filter(([key]) => isWanted(key)).map(([, question]) => question)
    const open = select((key) => !states.has(key))
    if (mustStop() || (open.length === 0 && !rows.some(({ isLeased }) => isLeased)))
      return select((key) => !states.get(key)?.isAnswered)

    if (open.length === 0) await sleep(POLL_MS, undefined, { signal: context.signal })
    for (const questions of chunk(open, lookup.size))
      if (!mustStop()) errorCount += await askFree(context, lookup, questions)
  }
}
