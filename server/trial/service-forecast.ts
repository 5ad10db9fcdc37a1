// Says what would happen to the accounts on each service, by a dry run of the drift check.
import { weighMoves } from '../brake/brake.ts'
import { createBrakeContext } from '../brake/limits.ts'
import type { App } from '../platform/app.ts'
import { Refusal } from '../platform/errors.ts'
import { formatMessage } from '../platform/message.ts'
import { listServiceAccounts, SERVICES_ACTOR, type ServiceAccountRow } from '../services/accounts/rows.ts'
import { needsPassword, supportsTask } from '../services/accounts/tasks.ts'
import { checkServiceDrift } from '../services/admin/drift.ts'
import { createNoAccessFinding, type ServiceFinding } from '../services/admin/findings.ts'
import { describeLostAccess } from '../services/closing/pending.ts'
import { lacksAccess } from '../services/desired-state/compute.ts'
import { findService } from '../services/registry.ts'
import type { GoLiveProjection } from './project.ts'

export const GO_LIVE_CHANGE_KINDS = {
  close: 'The account is closed, because its user has no access.',
  forget: 'The service no longer has the account, so Muster forgets it.',
  groups: 'Its groups change.',
  nickname: 'Its nickname changes.',
} as const

export interface GoLiveChange {
  readonly kind: keyof typeof GO_LIVE_CHANGE_KINDS
  readonly serviceId: string
  readonly userId: number
  readonly username: string
  readonly message: string
  readonly isHeld: boolean
}

export interface GoLiveService {
  readonly serviceId: string
  readonly title: string
  readonly accountCount: number
  readonly passwordlessCount: number
  /** Why some of the changes are not known. */
  readonly problem: string | undefined
  readonly changes: readonly GoLiveChange[]
}

type ProjectedService = GoLiveProjection['services'][number]

const KINDS_BY_FINDING = {
  NO_ACCESS: 'close',
  GONE: 'forget',
  GROUPS: 'groups',
  NICKNAME: 'nickname',
} as const

/** Closings are known even if the service cannot be read. */
async function findDifferences(
  app: App,
  { service, userIds, desiredStates }: ProjectedService,
  rows: readonly ServiceAccountRow[],
): Promise<{ findings: readonly ServiceFinding[]; problem?: string }> {
  const selection = {
    app,
    actor: SERVICES_ACTOR,
    service,
    userIds: [...userIds],
    isNamed: true,
    desiredStates,
  }
  try {
    const { findings } = await checkServiceDrift(selection, true)
    const isSent = (task: 'groups' | 'nickname') => supportsTask(service, task)
    return {
      findings: findings.filter(
        ({ kind }) => (kind !== 'GROUPS' || isSent('groups')) && (kind !== 'NICKNAME' || isSent('nickname')),
      ),
    }
  } catch (error) {
    if (!(error instanceof Refusal)) throw error
    return {
      findings: rows
        .filter(({ userId }) => lacksAccess(desiredStates.get(userId)))
        .map(createNoAccessFinding),
      problem: `${error.message} So it is not known whose groups or nickname will change.`,
    }
  }
}

async function forecastService(
  app: App,
  projected: ProjectedService,
  held: GoLiveProjection['held'],
): Promise<GoLiveService> {
  const { service, desiredStates } = projected
  const target = `service:${service.id}` as const
  const rows = await listServiceAccounts(app.db, service.id)
  const { findings, problem } = await findDifferences(app, projected, rows)
  const disappearances = await weighMoves(
    createBrakeContext(app),
    { kind: 'disappearance', target },
    findings
      .filter(({ kind }) => kind === 'GONE')
      .map(({ row }) => ({
        userId: row.userId,
        origin: 'automatic' as const,
        reasonKeys: ['gone'],
        reason: '',
      })),
  )
  const heldIds = new Set([...(held.get(target) ?? []), ...disappearances.held.map(({ userId }) => userId)])

  const changes = findings.map(({ kind, row, message }): GoLiveChange => {
    const desired = desiredStates.get(row.userId)
    return {
      kind: KINDS_BY_FINDING[kind],
      serviceId: service.id,
      userId: row.userId,
      username: desired?.user.username ?? row.username,
      message: kind === 'NO_ACCESS' ? formatMessage(describeLostAccess(service, desired)) : message,
      isHeld: heldIds.has(row.userId),
    }
  })
  const passwordless = rows.filter(
    (row) => needsPassword(service, row) && !lacksAccess(desiredStates.get(row.userId)),
  )
  return {
    serviceId: service.id,
    title: service.title,
    accountCount: rows.length,
    passwordlessCount: passwordless.length,
    problem,
    changes,
  }
}

/** Lists the services that have accounts. Those whose plugin is not installed come last. */
export async function forecastServices(
  app: App,
  { services, held }: GoLiveProjection,
): Promise<GoLiveService[]> {
  const installed = await Promise.all(
    services.filter(({ userIds }) => userIds.size > 0).map((each) => forecastService(app, each, held)),
  )
  const stored = await app.db.query<Pick<GoLiveService, 'serviceId' | 'title' | 'accountCount'>>(
    `SELECT s.id AS "serviceId", title, count(*)::int AS "accountCount"
     FROM services s JOIN service_accounts ON service_id = s.id GROUP BY s.id ORDER BY s.id`,
  )
  const uninstalled = stored
    .filter(({ serviceId }) => !findService(app, serviceId))
    .map((each) => ({
      ...each,
      passwordlessCount: 0,
      problem: `The plugin for ${each.title} is not installed, so its accounts are neither updated nor closed.`,
      changes: [],
    }))
  return [...installed, ...uninstalled]
}
