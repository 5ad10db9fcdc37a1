// Asks a backend about all its identities, so that changes in the backend take effect without a login.
import type { Identity, LinkedIdentity } from '@muster-auth/sdk'
import { chunk } from 'es-toolkit'
import { notify } from '../notifications/notify.ts'
import type { App } from '../platform/app.ts'
import { Refusal } from '../platform/errors.ts'
import type { Job } from '../platform/jobs.ts'
import {
  applyIdentity,
  isEmptyDiff,
  diffAccount,
  isLossOfAccess,
  type AccountDiff,
} from './apply-identity.ts'
import {
  getBackendActor,
  fetchIdentity,
  getBackendSupporting,
  listPluginBackends,
  getBackendTitle,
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
  /** The number of users whose loss of access was held back, because there were too many losses. */
  held: number
  /** The number of identities that could not be looked up. Their accounts are not changed. */
  failed: number
}

interface PendingUpdate {
  readonly identity: Identity
  readonly diff: AccountDiff
}

type LookupResult = PendingUpdate | 'unchanged' | 'failed'

async function lookUpIdentity(app: App, backend: Backend, link: LinkedIdentity): Promise<LookupResult> {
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
    return isEmptyDiff(diff) ? 'unchanged' : { identity, diff }
  } catch (error) {
    if (error instanceof Refusal) return 'failed'
    throw error
  }
}

/** With `force`, users lose access even if there are more losses than the settings allow. */
export async function syncBackend(
  app: App,
  backendId: string,
  { force = false } = {},
): Promise<BackendSyncReport> {
  const backend = getBackendSupporting(app, backendId, 'getUser')
  const links = await app.db.query<LinkedIdentity>(
    `SELECT ${LINKED_IDENTITY_COLUMNS} FROM identities WHERE backend_id = $1 ORDER BY user_id`,
    [backendId],
  )
  const report = { checked: 0, updated: 0, deactivated: 0, held: 0, failed: 0 }
  const save = ({ identity, diff }: PendingUpdate) =>
    app.change(getBackendActor(backend), async (change) => {
      const account = await findLinkedAccount(change, backendId, identity.externalId)
      if (!account) return
      const { isActive } = await applyIdentity(change, backend, account, identity)
      report[diff.isActive === false && !isActive ? 'deactivated' : 'updated']++
    })

  const losses: PendingUpdate[] = []
  let consecutiveFailures = 0
  for (const batch of chunk(links, CONCURRENT_LOOKUPS)) {
    for (const result of await Promise.all(batch.map((link) => lookUpIdentity(app, backend, link)))) {
      consecutiveFailures = result === 'failed' ? consecutiveFailures + 1 : 0
      if (result !== 'failed') report.checked++
      if (typeof result === 'string') continue
      if (isLossOfAccess(result.diff)) losses.push(result)
      else await save(result)
    }
    if (consecutiveFailures >= MAX_CONSECUTIVE_FAILURES) break
  }
  report.failed = links.length - report.checked

  if (force || !(await isOverLossLimit(app, backendId, losses.length))) {
    for (const loss of losses) await save(loss)
  } else {
    report.held = losses.length
    await warnAdmins(app, backend, losses.length)
  }
  app.log[report.held + report.failed > 0 ? 'warn' : 'info'](
    { backend: backendId, ...report },
    'A sync has ended',
  )
  return report
}

async function isOverLossLimit({ db, config }: App, backendId: string, losses: number): Promise<boolean> {
  const { maxLosses, maxLossShare } = config.backendSync
  const active = await db.prisma.identity.count({ where: { backendId, user: { isActive: true } } })
  // A wrong search base makes every user disappear, and in a small directory that would stay under `maxLosses`.
  const isEverybody = losses > 1 && losses >= active && maxLossShare < 1
  return isEverybody || losses > Math.max(maxLosses, maxLossShare * active)
}

function warnAdmins(app: App, backend: Backend, losses: number): Promise<void> {
  const notice = { kind: 'sync_held', title: `The sync with ${getBackendTitle(backend)} was stopped` }
  const message = `It would deactivate ${losses} users, or take groups or rights from them. Check the backend's settings. If it is right, run "muster backend sync ${backend.id} --force".`
  return app.change(getBackendActor(backend), async (change) => {
    const admins = await change.prisma.user.findMany({
      where: { isSuperuser: true, isActive: true, notifications: { none: { ...notice, readAt: null } } },
    })
    await notify(
      change,
      admins.map(({ id }) => ({ ...notice, message, userId: id })),
    )
  })
}

export const backendSyncJobs = (app: App): Job[] =>
  listPluginBackends(app)
    .filter(({ definition }) => definition.syncSchedule)
    .map(({ id, definition }) => ({
      name: `backends/${id}.sync`,
      schedule: definition.syncSchedule,
      run: () => syncBackend(app, id),
    }))

export async function resumeBackendMoves(..._: unknown[]) {}
export async function applyHeldAccess(..._: unknown[]) {}
