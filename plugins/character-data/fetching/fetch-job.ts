import { defineJob, eveApi, z, type JobDefinition } from '@muster-auth/sdk'
import { addTime, getLatest, MINUTE_MS, SECOND_MS } from '../time.ts'
import { lookUpBacklog } from '../universe/entries.ts'
import { fetchBatch } from './batch.ts'
import { LANES, startLane, type FetchContext, type Lane, type ToFetchContext } from './context.ts'
import { claimFetches, findNextDueTimes, releaseFetches } from './queue.ts'
import { recordLosses } from './survey.ts'
import type { Outcome } from './visit.ts'

/** A run stays short, so that a server that stops need not wait for a whole backlog. */
const BATCHES_PER_RUN = 10

/** If a section fails for all characters of a batch, and for at least this many, the cause is not theirs. */
const MIN_FAILURES_TO_PAUSE = 10

const PAUSE_MS = MINUTE_MS
const LOOKUP_TIMEOUT_MS = 20 * SECOND_MS

/** Looks for signs of a fault of ESI in the outcomes of a batch. */
async function watchForFaults(context: FetchContext, outcomes: readonly Outcome[]): Promise<void> {
  for (const [section, own] of Map.groupBy(outcomes, ({ fetch }) => fetch.section)) {
    const hasFailed = own.every(({ reply }) => reply.status === 'unavailable' || reply.status === 'refused')
    if (hasFailed && own.length >= MIN_FAILURES_TO_PAUSE)
      await context.sql`UPDATE plan SET paused_until = ${addTime(context.now(), PAUSE_MS)} WHERE section = ${section}`
    await recordLosses(
      context,
      section,
      own.flatMap(({ isLoss }) => isLoss ?? []),
    )
  }
}

/** Returns whether more may be due. */
async function fetchDue(context: FetchContext, lane: Lane): Promise<boolean> {
  for (let count = 0; count < BATCHES_PER_RUN; count++) {
    const fetches = await claimFetches(context, lane)
    if (fetches.length === 0) return false
    const outcomes = await fetchBatch(context, fetches).catch(async (error: unknown) => {
      await releaseFetches(context, fetches)
      throw error
    })
    if (lane === 'background') await watchForFaults(context, outcomes)
  }
  return true
}

/** Has each lane run when it next has something to do. */
export async function scheduleLanes(context: FetchContext): Promise<void> {
  const { members, background } = await findNextDueTimes(context)
  if (members) await startLane(context, 'members', members)
  // The wait lets a batch gather.
  if (background)
    await startLane(context, 'background', getLatest(background, addTime(context.now(), MINUTE_MS)))
}

async function runLane(context: FetchContext, lane: Lane): Promise<void> {
  if (!context.use(eveApi)) return
  if (await fetchDue(context, lane)) await startLane(context, lane)
  if (lane === 'background' && (await lookUpBacklog(context, AbortSignal.timeout(LOOKUP_TIMEOUT_MS))))
    await startLane(context, lane, addTime(context.now(), MINUTE_MS))
  await scheduleLanes(context)
}

/** Each lane is a key of this job, so it runs in one server at a time. */
export const createFetchJob = (toFetchContext: ToFetchContext): JobDefinition =>
  defineJob({
    id: 'fetch',
    data: z.object({ lane: z.enum(LANES) }),
    concurrency: LANES.length,
    run: ({ lane }, context) => runLane(toFetchContext(context), lane),
  })
