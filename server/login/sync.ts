// Asks a backend about all its identities, so that its word takes effect without a login.
import type { Identity, LinkedIdentity } from '@muster-auth/sdk'
import { chunk } from 'es-toolkit'
import { notify } from '../notifications/notify.ts'
import type { App } from '../platform/app.ts'
import { Refusal } from '../platform/errors.ts'
import type { Job } from '../platform/jobs.ts'
import { linkedAccount } from './accounts.ts'
import { applyIdentity } from './apply.ts'
import { actorOf, askBackend, backendWith, pluginBackends, titleOf, type Backend } from './chain.ts'
import { populated } from './hooks.ts'
import { LINKED_IDENTITY } from './identity.ts'
import { isEmpty, planFor, takesAway, type Plan } from './plan.ts'

const AT_ONCE = 5
/** So many failures in a row are an outage, and asking on would only wait out a timeout for each identity. */
const MOST_FAILURES = 20

export interface SyncReport {
  checked: number
  updated: number
  deactivated: number
  /** Users whose losses were not carried out, because there were too many. */
  held: number
  /** Identities about which the backend could not tell. They stay as they are. */
  failed: number
}

type Finding = { identity: Identity; plan: Plan } | 'unchanged' | 'failed'

async function lookUp(app: App, backend: Backend, link: LinkedIdentity): Promise<Finding> {
  const { externalId, username } = link
  try {
    const answer = await askBackend(app, backend, null, async (context) => {
      const found = await backend.definition.getUser?.(link, context)
      if (found === null || found?.externalId === externalId) return found
      throw new Error(`It was asked about ${externalId}, and answered about ${found?.externalId}.`)
    })
    const account = await linkedAccount(app.db, backend.id, externalId)
    if (!account) return 'unchanged'
    const identity = answer
      ? { ...(await populated(app, backend.id, answer.identity, account.user)), character: undefined }
      : { externalId, username, isActive: false }
    const plan = await planFor(app, app.db, backend, account, identity)
    return isEmpty(plan) ? 'unchanged' : { identity, plan }
  } catch (error) {
    if (error instanceof Refusal) return 'failed'
    throw error
  }
}

/** With `force`, losses are carried out however many there are. */
export async function syncBackend(app: App, backendId: string, { force = false } = {}): Promise<SyncReport> {
  const backend = backendWith(app, backendId, 'getUser')
  const links = await app.db.query<LinkedIdentity>(
    `SELECT ${LINKED_IDENTITY} FROM identities WHERE backend_id = $1 ORDER BY user_id`,
    [backendId],
  )
  const report = { checked: 0, updated: 0, deactivated: 0, held: 0, failed: 0 }
  const save = ({ identity, plan }: Exclude<Finding, string>) =>
    app.change(actorOf(backend), async (change) => {
      const account = await linkedAccount(change, backendId, identity.externalId)
      if (!account) return
      const { isActive } = await applyIdentity(change, backend, account, identity)
      report[plan.isActive === false && !isActive ? 'deactivated' : 'updated']++
    })

  const losses: Exclude<Finding, string>[] = []
  let failuresInARow = 0
  for (const batch of chunk(links, AT_ONCE)) {
    for (const finding of await Promise.all(batch.map((link) => lookUp(app, backend, link)))) {
      failuresInARow = finding === 'failed' ? failuresInARow + 1 : 0
      if (finding !== 'failed') report.checked++
      if (typeof finding === 'string') continue
      if (takesAway(finding.plan)) losses.push(finding)
      else await save(finding)
    }
    if (failuresInARow >= MOST_FAILURES) break
  }
  report.failed = links.length - report.checked

  if (force || !(await areTooMany(app, backendId, losses.length))) {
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

async function areTooMany({ db, config }: App, backendId: string, losses: number): Promise<boolean> {
  const { maxLosses, maxLossShare } = config.backendSync
  const active = await db.prisma.identity.count({ where: { backendId, user: { isActive: true } } })
  // A wrong search base loses everybody, however small the directory.
  const isEverybody = losses > 1 && losses >= active && maxLossShare < 1
  return isEverybody || losses > Math.max(maxLosses, maxLossShare * active)
}

function warnAdmins(app: App, backend: Backend, losses: number): Promise<void> {
  const notice = { kind: 'sync_held', title: `The sync with ${titleOf(backend)} was stopped` }
  const message = `It would deactivate ${losses} users, or take groups or rights from them. Check the backend's settings. If it is right, run "muster backend sync ${backend.id} --force".`
  return app.change(actorOf(backend), async (change) => {
    const admins = await change.prisma.user.findMany({
      where: { isSuperuser: true, isActive: true, notifications: { none: { ...notice, readAt: null } } },
    })
    await notify(
      change,
      admins.map(({ id }) => ({ ...notice, message, userId: id })),
    )
  })
}

export const syncJobs = (app: App): Job[] =>
  pluginBackends(app)
    .filter(({ definition }) => definition.syncSchedule)
    .map(({ id, definition }) => ({
      name: `backends/${id}.sync`,
      schedule: definition.syncSchedule,
      run: () => syncBackend(app, id),
    }))
