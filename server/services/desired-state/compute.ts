import type { ServiceContext, ServiceGroup, ServiceUser } from '@muster-auth/sdk'
import { isPlaceholderEmail } from '../../accounts/placeholders.ts'
import { loadFilterCatalogue } from '../../filter-engine/catalogue.ts'
import { FactLoader, type Subject } from '../../filter-engine/facts.ts'
import { servicePermission } from '../../permissions/catalogue.ts'
import { loadHoldings } from '../../permissions/effective-permissions.ts'
import type { App } from '../../platform/app.ts'
import type { Db } from '../../platform/database/client.ts'
import { refuse } from '../../platform/errors.ts'
import { ALL_FACTS } from '../../platform/plugins/manifest.ts'
import { nameKey } from '../../platform/validation.ts'
import { cutName, DEFAULT_TEMPLATE, formatName } from '../accounts/names.ts'
import type { Wanted } from '../accounts/rows.ts'
import type { Service } from '../registry.ts'

export type Managed = Pick<ServiceContext, 'managedGroups' | 'reservedNames'>

export async function loadManaged(db: Db): Promise<Managed> {
  const rows = await db.tuples<[id: string | null, name: string]>(
    `SELECT 'state:' || id, name FROM states
     UNION ALL SELECT 'group:' || id, name FROM groups
     UNION ALL SELECT NULL, name FROM reserved_group_names
     ORDER BY 1, 2`,
  )
  const reservedNames = rows.filter(([id]) => id === null).map(([, name]) => name)
  const reserved = new Set(reservedNames.map(nameKey))
  const managedGroups = rows.flatMap(([id, name]) => (id && !reserved.has(nameKey(name)) ? { id, name } : []))
  return { managedGroups, reservedNames }
}

/** Where a user stands with a service. */
export interface Assessment {
  readonly user: ServiceUser
  /** Null if the plugin's override failed, which neither opens nor closes an account. */
  readonly hasAccess: boolean | null
  readonly isVisible: boolean
  readonly wanted: Wanted
}

/** Assesses users with a fixed number of queries. Those who have been deleted are left out. */
export async function assess(
  app: App,
  db: Db,
  { id: serviceId, definition }: Service,
  userIds: readonly number[],
): Promise<Map<number, Assessment>> {
  const subjects = await new FactLoader(db, await loadFilterCatalogue(db, app.plugins), ALL_FACTS).load(
    userIds,
  )
  const holdings = await loadHoldings(db, userIds)
  const emails = new Map(
    await db.tuples<[number, string | null]>('SELECT id, email FROM users WHERE id = ANY($1)', [userIds]),
  )
  const templates = new Map(
    await db.tuples<[stateId: string | null, template: string]>(
      'SELECT state_id::text, template FROM service_name_templates WHERE service_id = $1',
      [serviceId],
    ),
  )
  const managed = new Map((await loadManaged(db)).managedGroups.map((group) => [group.id, group]))

  const failures: unknown[] = []
  function ask<Answer>(type: 'boolean' | 'string', override: () => Answer): Answer | null {
    try {
      const answer = override()
      if (typeof answer === type) return answer
      failures.push(new TypeError(`Expected a ${type}`))
    } catch (error) {
      failures.push(error)
    }
    return null
  }

  function nicknameOf(subject: Subject): string {
    const template = templates.get(subject.state.id) ?? templates.get(null) ?? DEFAULT_TEMPLATE
    const name = formatName(template, subject)
    const cleaned = ask('string', () => definition.cleanNickname?.(name) ?? name)
    return cutName(cleaned || name, definition.nicknameLimit)
  }

  function groupsOf({ state, groups }: Subject): ServiceGroup[] {
    const ids = [`state:${state.id}`, ...groups.map(({ id }) => `group:${id}`).toSorted()]
    return ids.flatMap((id) => managed.get(id) ?? [])
  }

  function assessOne(subject: Subject): Assessment {
    const { mainCharacterId: _, ...facts } = subject
    const email = emails.get(Number(subject.id)) ?? null
    const nickname = nicknameOf(subject)
    const user = { ...facts, nickname, email: isPlaceholderEmail(app, email) ? null : email }
    const { isSuperuser = false, permissions = [] } = holdings.get(Number(subject.id)) ?? {}
    const hasPermission = isSuperuser || permissions.includes(servicePermission(serviceId))
    const hasAccess =
      user.isActive && ask('boolean', () => definition.hasAccess?.(user, hasPermission) ?? hasPermission)
    const isOpen = hasAccess === true
    const isVisible = ask('boolean', () => definition.isVisible?.(user, isOpen) ?? isOpen) ?? isOpen
    return { user, hasAccess, isVisible, wanted: { groups: groupsOf(subject), nickname } }
  }

  const assessments = new Map(subjects.map((subject) => [Number(subject.id), assessOne(subject)]))
  if (failures.length > 0) app.log.error({ err: failures[0], service: serviceId }, 'An override failed')
  return assessments
}

/** Whether an account must be closed. There is no assessment of a deleted user. */
export const lacksAccess = (assessment: Assessment | undefined): boolean =>
  assessment === undefined || assessment.hasAccess === false

/** The user as hooks get them, or a refusal if they may not have the service. */
export async function requireAccess(
  app: App,
  db: Db,
  service: Service,
  userId: number,
): Promise<ServiceUser> {
  const assessment = (await assess(app, db, service, [userId])).get(userId)
  if (lacksAccess(assessment)) noAccess(service)
  if (assessment?.hasAccess) return assessment.user
  return refuse('service_unavailable', `Cannot tell right now who may use ${service.title}.`)
}

export function noAccess({ title }: Service): never {
  refuse('no_access', `You do not have access to ${title}.`, 'serviceId')
}
