// Asks a backend about its identities, so that changes in the backend take effect without a login.
import type { Identity, LinkedIdentity } from '@muster-auth/sdk'
import { chunk } from 'es-toolkit'
import { LOGIN_ACTION } from '../audit-log/logins.ts'
import { DEACTIVATION_KEY } from '../brake/subjects.ts'
import type { App } from '../platform/app.ts'
import type { Change } from '../platform/change.ts'
import type { Db } from '../platform/database/client.ts'
import { Refusal } from '../platform/errors.ts'
import type { Job } from '../platform/jobs.ts'
import { applyDetails, diffAccount, isEmptyDiff, type MatchedAccount } from './apply-identity.ts'
import { applyAccessMoves, listAccessKeys, weighAccess, type AccessKeys } from './backend-access.ts'
import {
  getBackendActor,
  fetchIdentity,
  getBackendSupporting,
  listPluginBackends,
  type Backend,
} from './backends.ts'
import { callPopulateHooks } from './hooks.ts'
import { LINKED_IDENTITY_COLUMNS } from './identity.ts'
import { findLinkedAccount } from './provision.ts'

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

/** The newest entries of the event log and the audit log at one moment. */
type LogPositions = [eventId: string, auditEntryId: string]

/** An answer that differs from the account, or that is about a user in one of the backend's holds. */
interface Answer {
  readonly userId: number
  readonly identity: Identity
  /** True if the answer changes something that the brake has no say in. */
  readonly changesDetails: boolean
  /** From just before the backend was asked. */
  readonly asOf: LogPositions
}

export interface BackendAnswers {
  readonly backend: Backend
  readonly answers: readonly Answer[]
  readonly checked: number
  readonly failed: number
}

async function readLogPositions(db: Db): Promise<LogPositions> {
  const [positions = ['0', '0']] = await db.tuples<LogPositions>(
    'SELECT (SELECT coalesce(max(id), 0) FROM events), (SELECT coalesce(max(id), 0) FROM audit_log)',
  )
  return positions
}

/** Tells whether the backend has said something newer about a user, as it does at each login. */
async function hasNewerAnswer(db: Db, backend: Backend, { userId, asOf }: Answer): Promise<boolean> {
  const rows = await db.query(
    `SELECT FROM events WHERE id > $1 AND user_id = $3 AND actor_name = $4 AND type <> 'notified'
     UNION ALL SELECT FROM audit_log WHERE id > $2 AND actor_id = $3 AND backend_id = $5 AND action = $6 LIMIT 1`,
    [...asOf, userId, getBackendActor(backend).name, backend.id, LOGIN_ACTION],
  )
  return rows.length > 0
}

async function lookUpIdentity(
  app: App,
  backend: Backend,
  link: LinkedIdentity,
  asOf: LogPositions,
): Promise<Answer | 'unchanged' | 'failed'> {
  const { externalId, username } = link
  try {
    const response = await fetchIdentity(app, backend, null, async (context) => {
      const found = await backend.definition.getUser?.(link, context)
      if (found === null || found?.externalId === externalId) return found
      throw new Error(`It was asked about ${externalId}, and answered about ${found?.externalId}.`)
    })
    const account = await findLinkedAccount(app.db, backend.id, externalId)
    if (!account) return 'unchanged'
    const identity = response
      ? {
          ...(await callPopulateHooks(app, backend.id, response.identity, account.user)),
          character: undefined,
        }
      : { externalId, username, isActive: false }
    const diff = await diffAccount(app, app.db, backend, account, identity)
    if (isEmptyDiff(diff) && !account.isHeld) return 'unchanged'
    const changesProfile = Object.keys(diff.profile ?? {}).some((field) => field !== 'isSuperuser')
    const changesDetails = changesProfile || Boolean(diff.link ?? diff.email ?? diff.isActive)
    return { userId: account.user.id, identity, changesDetails, asOf }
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
): Promise<BackendAnswers> {
  const backend = getBackendSupporting(app, backendId, 'getUser')
  const links = await app.db.query<LinkedIdentity>(
    `SELECT ${LINKED_IDENTITY_COLUMNS} FROM identities
     WHERE backend_id = $1 AND ($2::int[] IS NULL OR user_id = ANY($2)) ORDER BY user_id`,
    [backendId, userIds],
  )
  const answers: Answer[] = []
  let [checked, consecutiveFailures] = [0, 0]
  for (const batch of chunk(links, CONCURRENT_LOOKUPS)) {
    const asOf = await readLogPositions(app.db)
    for (const result of await Promise.all(batch.map((link) => lookUpIdentity(app, backend, link, asOf)))) {
      consecutiveFailures = result === 'failed' ? consecutiveFailures + 1 : 0
      if (result !== 'failed') checked++
      if (typeof result !== 'string') answers.push(result)
    }
    if (consecutiveFailures >= MAX_CONSECUTIVE_FAILURES) break
  }
  return { backend, answers, checked, failed: links.length - checked }
}

/**
 * Writes each user's details, puts all losses and gains to the brake together, and then makes the allowed ones. Each
 * user has changes of their own, so that other changes can run in between. With `force`, no loss is held.
 */
export async function applyAnswers(
  app: App,
  { backend, answers, checked, failed }: BackendAnswers,
  { force = false } = {},
): Promise<BackendSyncReport> {
  const actor = getBackendActor(backend)
  const [updatedIds, deactivatedIds] = [new Set<number>(), new Set<number>()]
  const withCurrent = <Result>(
    answer: Answer,
    work: (change: Change, account: MatchedAccount) => Promise<Result>,
  ) =>
    app.change(actor, async (change) => {
      const account = await findLinkedAccount(change, backend.id, answer.identity.externalId)
      return account?.user.id === answer.userId && !(await hasNewerAnswer(change, backend, answer))
        ? work(change, account)
        : undefined
    })

  const pending = new Map<number, Answer & AccessKeys>()
  for (const answer of answers) {
    const keys = await withCurrent(answer, (change, account) =>
      applyDetails(change, backend, account, answer.identity),
    )
    if (!keys) continue
    if (answer.changesDetails) updatedIds.add(answer.userId)
    pending.set(answer.userId, {
      ...answer,
      ...keys,
      asOf: await readLogPositions(app.currentChange() ?? app.db),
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
  return { checked, failed, updated, deactivated: deactivatedIds.size, held: heldUserIds.size }
}

export async function syncBackend(
  app: App,
  backendId: string,
  options: { force?: boolean } = {},
): Promise<BackendSyncReport> {
  const report = await applyAnswers(app, await askBackend(app, backendId), options)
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
      run: () => syncBackend(app, id),
    }))
