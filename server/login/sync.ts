// Asks a backend about its identities, so that changes in the backend take effect without a login.
import type { LinkedIdentity } from '@muster-auth/sdk'
import { chunk } from 'es-toolkit'
import { DEACTIVATION_KEY } from '../brake/subjects.ts'
import type { App } from '../platform/app.ts'
import type { Change } from '../platform/change.ts'
import { Refusal } from '../platform/errors.ts'
import type { Job } from '../platform/jobs.ts'
import { hasNewerAnswer, readMoment, recordAnswers, type Moment } from './answer-order.ts'
import { applyDetails, diffAccount, isEmptyDiff, type MatchedAccount } from './apply-identity.ts'
import { applyAccessMoves, listAccessKeys, weighAccess, type AccessKeys } from './backend-access.ts'
import { getBackendActor, getBackendSupporting, listPluginBackends, type Backend } from './backends.ts'
import { findStaleEmail, releaseStaleEmail, type StaleEmail } from './email-handover.ts'
import { LINKED_IDENTITY_COLUMNS, type ReportedIdentity } from './identity.ts'
import { findLinkedAccount, refreshIdentity } from './linked-accounts.ts'

const CONCURRENT_LOOKUPS = 5
/**
 * After this many failures in a row the backend is treated as down, because each further lookup would only time out.
 */
const MAX_CONSECUTIVE_FAILURES = 20

export interface BackendSyncReport {
  checked: number
  updated: number
  deactivated: number
  /** The number of users whose loss of access, or gain of admin rights, waits in a hold. */
  held: number
  /** The number of identities that could not be looked up. Their accounts are not changed. */
  failed: number
}

/** An answer that differs from the account, or that is about a user in one of the backend's holds. */
interface Answer {
  readonly userId: number
  readonly identity: ReportedIdentity
  readonly staleEmail: StaleEmail | undefined
  /** True if the answer changes something that the brake has no say in. */
  readonly changesDetails: boolean
  /** From just before the backend was asked. */
  readonly asOf: Moment
}

export interface BackendAnswers {
  readonly backend: Backend
  readonly answers: readonly Answer[]
  /** The users about whom it has answered, even if the answer changes nothing. */
  readonly checkedIds: readonly number[]
  readonly failed: number
  readonly startedAt: Moment
}

interface SyncOptions {
  readonly force?: boolean
  /** Ends the sync early, unless the brake has weighed its moves already. */
  readonly signal?: AbortSignal
}

async function lookUpIdentity(
  app: App,
  backend: Backend,
  link: LinkedIdentity,
  asOf: Moment,
): Promise<Answer | 'unchanged' | 'failed'> {
  const { externalId, username } = link
  try {
    const refreshed = await refreshIdentity(app, backend, link)
    if (!refreshed) return 'unchanged'
    const { account } = refreshed
    const identity = refreshed.identity ?? { externalId, username, isActive: false }
    const staleEmail = await findStaleEmail(app, backend, account, identity)
    const diff = await diffAccount(app, app.db, backend, account, identity)
    if (isEmptyDiff(diff) && !account.isHeld && !staleEmail) return 'unchanged'
    const changesProfile = Object.keys(diff.profile ?? {}).some((field) => field !== 'isSuperuser')
    const changesDetails =
      changesProfile || diff.email !== undefined || Boolean(diff.link ?? staleEmail ?? diff.isActive)
    return { userId: account.user.id, identity, staleEmail, changesDetails, asOf }
  } catch (error) {
    if (error instanceof Refusal) return 'failed'
    throw error
  }
}

/** Asks about the identities of these users, or of all users. It writes nothing. */
export async function askBackend(
  app: App,
  backendId: string,
  userIds?: readonly number[],
  signal?: AbortSignal,
): Promise<BackendAnswers> {
  const backend = getBackendSupporting(app, backendId, 'getUser')
  const links = await app.db.query<LinkedIdentity & { userId: number }>(
    `SELECT user_id AS "userId", ${LINKED_IDENTITY_COLUMNS} FROM identities
     WHERE backend_id = $1 AND ($2::int[] IS NULL OR user_id = ANY($2)) ORDER BY user_id`,
    [backendId, userIds],
  )
  const answers: Answer[] = []
  const checkedIds: number[] = []
  const startedAt = await readMoment(app.db)
  let consecutiveFailures = 0
  for (const batch of chunk(links, CONCURRENT_LOOKUPS)) {
    signal?.throwIfAborted()
    const asOf = await readMoment(app.db)
    const lookups = batch.map(async ({ userId, ...link }) => ({
      userId,
      result: await lookUpIdentity(app, backend, link, asOf),
    }))
    for (const { userId, result } of await Promise.all(lookups)) {
      consecutiveFailures = result === 'failed' ? consecutiveFailures + 1 : 0
      if (result !== 'failed') checkedIds.push(userId)
      if (typeof result !== 'string') answers.push(result)
    }
    if (consecutiveFailures >= MAX_CONSECUTIVE_FAILURES) break
  }
  return { backend, answers, checkedIds, failed: links.length - checkedIds.length, startedAt }
}

/**
 * Writes each user's details, puts all losses and gains to the brake together, and then makes the allowed ones. Each
 * user has changes of their own, so that other changes can run in between. With `force`, no loss is held.
 */
export async function applyAnswers(
  app: App,
  { backend, answers, checkedIds, failed, startedAt }: BackendAnswers,
  { force = false, signal }: SyncOptions = {},
): Promise<BackendSyncReport> {
  const actor = getBackendActor(backend)
  const [updatedIds, deactivatedIds] = [new Set<number>(), new Set<number>()]
  const withCurrent = <Result>(
    answer: Answer,
    work: (change: Change, account: MatchedAccount) => Promise<Result>,
  ) =>
    app.change(actor, async (change) => {
      const account = await findLinkedAccount(change, backend.id, answer.identity.externalId)
      return account?.user.id === answer.userId &&
        !(await hasNewerAnswer(change, backend, answer.userId, answer.asOf))
        ? work(change, account)
        : undefined
    })

  await app.change(actor, (change) => recordAnswers(change, backend, checkedIds, startedAt))
  const pending = new Map<number, Answer & AccessKeys>()
  for (const answer of answers) {
    signal?.throwIfAborted()
    if (answer.staleEmail) await releaseStaleEmail(app, backend, answer.staleEmail)
    const keys = await withCurrent(answer, (change, account) =>
      applyDetails(change, backend, account, answer.identity),
    )
    if (!keys) continue
    if (answer.changesDetails) updatedIds.add(answer.userId)
    pending.set(answer.userId, {
      ...answer,
      ...keys,
      // The events of its own details are no newer answer.
      asOf: { ...(await readMoment(app.currentChange() ?? app.db)), time: answer.asOf.time },
    })
  }

  const { allowed, heldUserIds } = await app.change(actor, (change) =>
    weighAccess(change, backend, [...pending.values()], (kind) =>
      force && kind === 'removal' ? 'approval' : 'automatic',
    ),
  )
  for (const [userId, moves] of Map.groupBy(allowed, (move) => move.userId)) {
    const answer = pending.get(userId)
    if (!answer) continue
    await withCurrent(answer, async (change, account) => {
      // An admin may have changed the account since, and the last superuser may have become this one.
      const { losses, gains } = listAccessKeys(
        userId,
        await diffAccount(app, change, backend, account, answer.identity),
      )
      const due = moves.map((move) => ({
        ...move,
        reasonKeys: move.reasonKeys.filter((key) =>
          (move.kind === 'addition' ? gains : losses).includes(key),
        ),
      }))
      const keys = due.flatMap(({ reasonKeys }) => reasonKeys)
      await applyAccessMoves(
        change,
        backend,
        due.filter(({ reasonKeys }) => reasonKeys.length > 0),
      )
      if (keys.length > 0) (keys.includes(DEACTIVATION_KEY) ? deactivatedIds : updatedIds).add(userId)
    })
  }
  const updated = updatedIds.difference(deactivatedIds).size
  return {
    checked: checkedIds.length,
    failed,
    updated,
    deactivated: deactivatedIds.size,
    held: heldUserIds.size,
  }
}

export async function syncBackend(
  app: App,
  backendId: string,
  options: SyncOptions = {},
): Promise<BackendSyncReport> {
  const report = await applyAnswers(app, await askBackend(app, backendId, undefined, options.signal), options)
  app.log[report.held + report.failed > 0 ? 'warn' : 'info'](
    { backend: backendId, ...report },
    'A sync has ended',
  )
  return report
}

export const backendSyncJobs = (app: App): Job[] =>
  listPluginBackends(app)
    .filter(({ definition }) => definition.syncSchedule)
    .map(({ id, definition }) => ({
      name: `backends/${id}.sync`,
      schedule: definition.syncSchedule,
      run: (_data, signal) => syncBackend(app, id, { signal }),
    }))
