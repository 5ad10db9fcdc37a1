// A token that Muster no longer needs waits in a table until EVE has confirmed its revocation.
import { defineJob, type JobDefinition } from '@muster-auth/sdk'
import type { EveContext, ToEveContext } from '../context.ts'
import { catchOutage, getRetryTime } from '../outage.ts'
import type { Settings } from '../settings.ts'
import { sendRefreshToken } from '../sso.ts'
import { addMilliseconds, DAY } from '../time.ts'
import { getNextTrialPoll } from '../trial.ts'
import { getFingerprint, type Token } from './token.ts'

const REVOCATIONS_PER_RUN = 500

/** A token that cannot be revoked for this long is forgotten. Its application or the server's old key is gone by then. */
const MAX_AGE_MS = 30 * DAY

type Revocation = Pick<Token, 'sealedRefreshToken' | 'fingerprint'>

const scheduleRevocations = (context: EveContext, startAt?: Date) =>
  context.enqueue(context.jobs.revokeTokens, {}, { key: 'all', startAt })

/**
 * A token that is dropped during a trial is never revoked. That goes for those from Muster's own logins too, because
 * EVE may have given Alliance Auth the same.
 */
export async function queueRevocations(context: EveContext, tokens: readonly Revocation[]): Promise<void> {
  if (tokens.length === 0 || (await context.isTrial())) return
  const now = context.now()
  await context.sql`
    INSERT INTO revocations (fingerprint, refresh_token, queued_at, due_at)
    SELECT *, ${now}, ${now} FROM json_to_recordset(${JSON.stringify(tokens)}) AS given(fingerprint text, "sealedRefreshToken" text)
    ON CONFLICT DO NOTHING`
  await scheduleRevocations(context)
}

/** Has a token revoked that EVE has issued, but that is not going to be stored. */
export const discardRefreshToken = (context: EveContext, token: string): Promise<void> =>
  queueRevocations(context, [
    { sealedRefreshToken: context.secrets.seal(token), fingerprint: getFingerprint(token) },
  ])

async function revokeDueTokens(context: EveContext): Promise<void> {
  const { sql, now, secrets } = context
  if (await context.isTrial()) return scheduleRevocations(context, getNextTrialPoll(context))
  // EVE does not promise that a second grant gets another token than the first.
  const due = await sql<Revocation>`
    WITH needless AS (
      DELETE FROM revocations
      WHERE queued_at < ${addMilliseconds(now(), -MAX_AGE_MS)} OR fingerprint IN (SELECT fingerprint FROM tokens)
      RETURNING fingerprint)
    SELECT fingerprint, refresh_token AS "sealedRefreshToken" FROM revocations
    WHERE due_at <= ${now()} AND fingerprint NOT IN (TABLE needless) ORDER BY due_at LIMIT ${REVOCATIONS_PER_RUN}`

  for (const { fingerprint, sealedRefreshToken } of due) {
    const postpone = (time: Date) =>
      sql`UPDATE revocations SET due_at = ${time} WHERE fingerprint = ${fingerprint}`
    const token = secrets.open(sealedRefreshToken)
    if (token === undefined) {
      await postpone(addMilliseconds(now(), DAY))
      continue
    }
    const outage = await catchOutage(() =>
      sendRefreshToken(
        context,
        'revoke',
        token,
        () => sql`DELETE FROM revocations WHERE fingerprint = ${fingerprint}`,
      ),
    )
    if (!outage) continue
    // The token goes to the end of the queue, in case it is the cause.
    const retryAt = getRetryTime(outage, now())
    await postpone(retryAt)
    return scheduleRevocations(context, retryAt)
  }
  const [next] = await sql<{ at: Date | null }>`SELECT min(due_at) AS at FROM revocations`
  if (next?.at) await scheduleRevocations(context, next.at)
}

/** The job enqueues itself. Its schedule only picks the work up if the queue has lost it, as in a restore. */
export const createRevokeJob = ({ schedule }: Settings, toEveContext: ToEveContext): JobDefinition =>
  defineJob({
    id: 'revoke-tokens',
    schedule: schedule || undefined,
    concurrency: 1,
    run: (_data, context) => revokeDueTokens(toEveContext(context)),
  })
