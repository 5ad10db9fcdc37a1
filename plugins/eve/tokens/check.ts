// Refreshes every token about every four hours, to learn of sales and of dead tokens.
//
// The brake judges by numbers, and tokens come due one by one. So a fault of EVE that hits everybody would pass it as a
// trickle. That is why a new fault is first followed by a survey of other users' tokens, and only then weighed.
import { defineJob, type JobDefinition, type LossDefinition } from '@muster-auth/sdk'
import { chunk, Semaphore } from 'es-toolkit'
import type { EveContext, ToEveContext } from '../context.ts'
import { catchOutage, getRetryTime, type OutageError } from '../outage.ts'
import { assertNotPaused, loadPauses } from '../pauses.ts'
import type { Settings } from '../settings.ts'
import { PAUSE_KEYS } from '../sso.ts'
import { addMilliseconds, MINUTE } from '../time.ts'
import { getNextTrialPoll } from '../trial.ts'
import { refreshStoredToken } from './refresh.ts'
import { CHECK_JOB_ID, dropDepartedTokens, scheduleCheck } from './store.ts'
import { CHECK_INTERVAL_MS, loadTokens, type Token } from './token.ts'

const BATCH_SIZE = 20
const CONCURRENCY = 4

/** Runs are a minute apart, so this bounds the rate at which a backlog is worked off. */
const ROUTINE_CHECKS_PER_RUN = 500

/** The survey goes on while at least this share of the tokens that it has tried has a fault. */
const NOTICEABLE_SHARE = 0.05

type Ids = readonly Pick<Token, 'id'>[]

/** Some losses may no longer be due. Each must be tried again before the rest is weighed, or a shrunk hold would let it go. */
async function recordRecovery({ sql, now }: EveContext): Promise<void> {
  await sql`
    WITH marked AS (UPDATE status SET have_losses_changed = true)
    UPDATE tokens SET check_at = ${now()} WHERE fault IS NOT NULL AND check_at > ${now()}`
}

/**
 * Refreshes some tokens, and returns those about which EVE has answered. It throws if refreshes are paused, or if EVE
 * says nothing about a token with a fault, because losses must then not be weighed.
 */
async function checkBatch(context: EveContext, batch: Ids): Promise<Token[]> {
  assertNotPaused(context, await loadPauses(context, [PAUSE_KEYS.refresh]))
  const tokens = await dropDepartedTokens(
    context,
    await loadTokens(context, { ids: batch.map(({ id }) => id) }),
  )
  const slots = new Semaphore(CONCURRENCY)
  const answered: Token[] = []
  let hasRecovery = false
  let blockingOutage: OutageError | undefined

  async function check(token: Token): Promise<void> {
    if (blockingOutage) return
    const outage = await catchOutage(async () => {
      const refreshed = await refreshStoredToken(context, token)
      if (!refreshed || refreshed.version === token.version) return
      answered.push(refreshed)
      if (token.fault && refreshed.fault !== token.fault) hasRecovery = true
    })
    if (outage && (token.fault || outage.retryAt)) blockingOutage = outage
  }
  // Every refresh is awaited even if one throws, so that no new token arrives after the job has ended.
  const results = await Promise.allSettled(
    tokens.map((token) =>
      slots
        .acquire()
        .then(() => check(token))
        .finally(() => slots.release()),
    ),
  )
  if (hasRecovery) await recordRecovery(context)
  for (const result of results) if (result.status === 'rejected') throw result.reason
  if (blockingOutage) throw blockingOutage
  return answered
}

async function checkAll(context: EveContext, tokens: Ids): Promise<void> {
  for (const batch of chunk(tokens, BATCH_SIZE)) await checkBatch(context, batch)
}

/** Tries the tokens with a fault that are due. A recovery makes all the others due, so this ends when none recovers. */
async function retryFaultyTokens(context: EveContext): Promise<void> {
  for (;;) {
    const due = await context.sql<Ids[number]>`
      SELECT id FROM tokens WHERE fault IS NOT NULL AND check_at <= ${context.now()} ORDER BY checked_at, id`
    if (due.length === 0) return
    await checkAll(context, due)
  }
}

/** Finds out how far the new faults reach. */
async function surveyTokens(context: EveContext): Promise<void> {
  const { sql } = context
  const samples = await sql<Ids[number]>`
    SELECT id FROM (
      SELECT DISTINCT ON (user_id) id, checked_at FROM tokens
      WHERE NOT is_unreadable AND user_id NOT IN (SELECT user_id FROM tokens WHERE fault IS NOT NULL)
      ORDER BY user_id, checked_at NULLS FIRST, id
    ) oldest ORDER BY checked_at NULLS FIRST, id`
  let answeredCount = 0
  let faultCount = 0
  for (const batch of chunk(samples, BATCH_SIZE)) {
    const answered = await checkBatch(context, batch)
    answeredCount += answered.length
    faultCount += answered.filter(({ fault }) => fault).length
    if (faultCount < NOTICEABLE_SHARE * answeredCount) break
  }
  // A new password or a fault of EVE hits a user's other tokens too. They belong in the same loss.
  const siblings = await sql<Ids[number]>`
    SELECT id FROM tokens
    WHERE fault IS NULL AND user_id IN (SELECT user_id FROM tokens WHERE fault IS NOT NULL AND NOT is_loss_due)`
  await checkAll(context, siblings)
}

const listNewFaults = ({ sql }: EveContext) =>
  sql<Ids[number]>`SELECT id FROM tokens WHERE fault IS NOT NULL AND NOT is_loss_due`

async function weighLosses(context: EveContext, losses: readonly LossDefinition[]): Promise<void> {
  const { sql } = context
  const [status] = await sql<{ hasChanged: boolean }>`SELECT have_losses_changed AS "hasChanged" FROM status`
  if ((await listNewFaults(context)).length > 0) await surveyTokens(context)
  else if (!status?.hasChanged) return
  // A fault that a request finds from here on gets a survey of its own.
  const surveyedIds = (await listNewFaults(context)).map(({ id }) => id)

  // EVE may have recovered since it refused these tokens, and the survey has then found nothing.
  await checkBatch(
    context,
    await sql<Ids[number]>`
      SELECT id FROM tokens WHERE fault IS NOT NULL ORDER BY is_loss_due, checked_at, id LIMIT ${BATCH_SIZE}`,
  )
  await retryFaultyTokens(context)

  await context.transaction(
    async () => {
      await sql`UPDATE tokens SET is_loss_due = true WHERE id = ANY(${surveyedIds}) AND fault IS NOT NULL`
      await sql`UPDATE status SET have_losses_changed = false`
      for (const loss of losses) await context.applyLosses(loss)
    },
    { timeoutMs: MINUTE },
  )
}

/** Checks that come due are spread anew, so that there is no backlog when the trial ends. */
async function waitForEndOfTrial(context: EveContext): Promise<void> {
  const now = context.now()
  await context.sql`
    UPDATE tokens SET check_at = ${now}::timestamptz + random() * ${CHECK_INTERVAL_MS} * interval '1 millisecond'
    WHERE check_at <= ${now}`
  await scheduleCheck(context, getNextTrialPoll(context))
}

async function runCheck(context: EveContext, losses: readonly LossDefinition[]): Promise<void> {
  if (await context.isTrial()) return waitForEndOfTrial(context)
  const { sql, now, log } = context
  const outage = await catchOutage(async () => {
    const due = await sql<Ids[number]>`
      SELECT id FROM tokens WHERE fault IS NULL AND check_at <= ${now()} ORDER BY check_at LIMIT ${ROUTINE_CHECKS_PER_RUN}`
    await checkAll(context, due)
    await retryFaultyTokens(context)
    await weighLosses(context, losses)
  })
  if (outage) {
    log.warn('Tokens were not all checked', { reason: outage.message })
    return scheduleCheck(context, getRetryTime(outage, now()))
  }
  const [next] = await sql<{ at: Date }>`
    SELECT greatest(min(check_at), ${addMilliseconds(now(), MINUTE)}) AS at FROM tokens HAVING count(*) > 0`
  if (next) await scheduleCheck(context, next.at)
}

/** The job enqueues itself. Its schedule only picks the work up if the queue has lost it, as in a restore. */
export const createCheckJob = (
  { schedule }: Settings,
  toEveContext: ToEveContext,
  losses: readonly LossDefinition[],
): JobDefinition =>
  defineJob({
    id: CHECK_JOB_ID,
    schedule: schedule || undefined,
    concurrency: 1,
    run: (_data, context) => runCheck(toEveContext(context), losses),
  })
