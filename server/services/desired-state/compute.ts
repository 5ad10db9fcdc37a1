import type { ServiceContext, ServiceGroup, ServiceUser } from '@muster-auth/sdk'
import { isPlaceholderEmail } from '../../accounts/placeholders.ts'
import { loadFilterCatalogue } from '../../filter-engine/catalogue.ts'
import { FactLoader, type UserFacts } from '../../filter-engine/facts.ts'
import { servicePermission } from '../../permissions/catalogue.ts'
import {
  loadEffectivePermissions,
  type EffectivePermissions,
} from '../../permissions/effective-permissions.ts'
import type { App } from '../../platform/app.ts'
import type { Db } from '../../platform/database/client.ts'
import { refuse } from '../../platform/errors.ts'
import { ALL_FACTS } from '../../platform/plugins/manifest.ts'
import { nameKey } from '../../platform/text.ts'
import { truncateNickname, DEFAULT_NICKNAME_TEMPLATE, formatNickname } from '../accounts/nicknames.ts'
import type { WantedValues } from '../accounts/rows.ts'
import type { Service } from '../registry.ts'

export type ManagedGroups = Pick<ServiceContext, 'managedGroups' | 'reservedNames'>

/** Loads the groups and states that Muster manages on services, and the reserved names that it leaves alone. */
export async function loadManagedGroups(db: Db): Promise<ManagedGroups> {
  const rows = await db.tuples<[id: string | null, name: string, isNameUntrusted: boolean | null]>(
    `SELECT 'state:' || id, name, false FROM states
     UNION ALL SELECT 'group:' || id, name, name = given_name FROM groups LEFT JOIN organization_groups ON group_id = id
     UNION ALL SELECT NULL, name, false FROM reserved_group_names
     ORDER BY 1, 2`,
  )
  const reservedNames = rows.filter(([id]) => id === null).map(([, name]) => name)
  const reserved = new Set(reservedNames.map(nameKey))
  const managedGroups = rows.flatMap(([id, name, isNameUntrusted]) =>
    id && !reserved.has(nameKey(name)) ? { id, name, ...(isNameUntrusted && { isNameUntrusted }) } : [],
  )
  return { managedGroups, reservedNames }
}

/** Whether a user may have an account on a service, and which groups and nickname the account should have. */
export interface DesiredState {
  readonly user: ServiceUser
  /** This is null if the plugin's `hasAccess` override failed. Null neither opens nor closes an account. */
  readonly hasAccess: boolean | null
  readonly isVisible: boolean
  readonly wanted: WantedValues
}

/** Computes the desired state of each user, by user id, with a fixed number of queries. Deleted users are left out. */
export async function computeDesiredStates(
  app: App,
  db: Db,
  service: Service,
  userIds: readonly number[],
): Promise<Map<number, DesiredState>> {
  const subjects = await new FactLoader(db, await loadFilterCatalogue(db, app.plugins), ALL_FACTS).load(
    userIds,
  )
  return deriveDesiredStates(app, db, service, subjects, await loadEffectivePermissions(db, userIds))
}

/** Does the rest of `computeDesiredStates`, for facts and permissions that may be those of a forecast. */
export async function deriveDesiredStates(
  app: App,
  db: Db,
  { id: serviceId, plugin, definition }: Service,
  subjects: readonly UserFacts[],
  permissionsByUser: ReadonlyMap<number, Pick<EffectivePermissions, 'isSuperuser' | 'permissions'>>,
): Promise<Map<number, DesiredState>> {
  const userIds = subjects.map(({ id }) => Number(id))
  const emails = new Map(
    await db.tuples<[number, string | null]>('SELECT id, email FROM users WHERE id = ANY($1)', [userIds]),
  )
  const templates = new Map(
    await db.tuples<[stateId: string | null, template: string]>(
      'SELECT state_id::text, template FROM service_name_templates WHERE service_id = $1',
      [serviceId],
    ),
  )
  const managedGroupsById = new Map(
    (await loadManagedGroups(db)).managedGroups.map(({ id, name }) => [id, { id, name }]),
  )

  const failures: unknown[] = []
  let isInterrupted = false
  /** Returns null if the plugin's override throws, never returns, or returns a value of the wrong type. */
  function callOverride<Value>(
    name: 'hasAccess' | 'isVisible' | 'cleanNickname',
    type: 'boolean' | 'string',
    override: () => Value,
  ): Value | null {
    if (isInterrupted && definition[name]) return null
    try {
      const value = override()
      if (typeof value === type) return value
      failures.push(new TypeError(`Expected a ${type}`))
    } catch (error) {
      failures.push(error)
    }
    return null
  }

  function buildNickname(subject: UserFacts): string {
    const template = templates.get(subject.state.id) ?? templates.get(null) ?? DEFAULT_NICKNAME_TEMPLATE
    const clean = (name: string) =>
      callOverride('cleanNickname', 'string', () => definition.cleanNickname?.(name) ?? name) || name
    return truncateNickname(clean(formatNickname(template, subject, clean)), definition.nicknameLimit)
  }

  function listGroups({ state, groups }: UserFacts): ServiceGroup[] {
    const ids = [`state:${state.id}`, ...groups.map(({ id }) => `group:${id}`).toSorted()]
    return ids.flatMap((id) => managedGroupsById.get(id) ?? [])
  }

  function computeDesiredState(subject: UserFacts): DesiredState {
    const { mainCharacterId: _, ...facts } = subject
    const email = emails.get(Number(subject.id)) ?? null
    const nickname = buildNickname(subject)
    const user = { ...facts, nickname, email: isPlaceholderEmail(app, email) ? null : email }
    const { isSuperuser = false, permissions = [] } = permissionsByUser.get(Number(subject.id)) ?? {}
    const hasPermission = isSuperuser || permissions.includes(servicePermission(serviceId))
    const hasAccess =
      user.isActive &&
      callOverride('hasAccess', 'boolean', () => definition.hasAccess?.(user, hasPermission) ?? hasPermission)
    const isAllowed = hasAccess === true
    const isVisible =
      callOverride('isVisible', 'boolean', () => definition.isVisible?.(user, isAllowed) ?? isAllowed) ??
      isAllowed
    return { user, hasAccess, isVisible, wanted: { groups: listGroups(subject), nickname } }
  }

  const computeAll = () =>
    new Map(subjects.map((subject) => [Number(subject.id), computeDesiredState(subject)]))
  const desiredStates = await app.plugins
    .call(plugin, { part: `overrides of the service ${serviceId}` }, computeAll)
    .catch((error: unknown) => {
      failures.push(error)
      isInterrupted = true
      return computeAll()
    })
  if (failures.length > 0) app.log.error({ err: failures[0], service: serviceId }, 'An override failed')
  return desiredStates
}

/** Whether the user's account must be closed. The desired state is undefined if the user has been deleted. */
export const lacksAccess = (desired: DesiredState | undefined): boolean =>
  desired === undefined || desired.hasAccess === false

/** Returns the user in the form that hooks receive. Refuses if the user has no access, or if that is unknown. */
export async function requireServiceAccess(
  app: App,
  db: Db,
  service: Service,
  userId: number,
): Promise<ServiceUser> {
  const desired = (await computeDesiredStates(app, db, service, [userId])).get(userId)
  if (lacksAccess(desired)) refuseNoAccess(service)
  if (desired?.hasAccess) return desired.user
  return refuse('service_unavailable', `Cannot tell right now who may use ${service.title}.`)
}

export function refuseNoAccess({ title }: Service): never {
  refuse('no_access', `You do not have access to ${title}.`, 'serviceId')
}
