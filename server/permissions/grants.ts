import { applyBrakeToGrant } from '../brake/grants.ts'
import type { Actor } from '../platform/access/actor.ts'
import type { App } from '../platform/app.ts'
import type { Change } from '../platform/change.ts'
import type { Group, State, User } from '../platform/database/generated/client.ts'
import { notFound, refuse } from '../platform/errors.ts'
import {
  assertAuthorityOver,
  assertAuthorityOverUser,
  assertHasPermissions,
  beyondAuthority,
} from './authority.ts'
import { listPermissions, listGrantedServiceIds } from './catalogue.ts'

/**
 * Checks a new list of permissions against the list that it replaces, and returns the new list sorted. The actor
 * needs authority over each permission that is added or removed.
 */
async function validateGrant(
  change: Change,
  before: readonly string[],
  after: readonly string[],
): Promise<string[]> {
  const wanted = new Set(after)
  const unknown = wanted.difference(new Set((await listPermissions(change)).map(({ name }) => name)))
  if (unknown.size > 0) {
    refuse('unknown_permission', `There is no such permission: ${[...unknown].join(', ')}.`, 'permissions')
  }
  const changed = wanted.symmetricDifference(new Set(before))
  assertHasPermissions(change.actor, changed, 'permissions')
  const serviceIds = listGrantedServiceIds(changed)
  if (serviceIds.length > 0) await assertAuthorityOver(change, { serviceIds })
  return [...wanted].toSorted()
}

export function setUserPermissions(
  app: App,
  actor: Actor,
  id: number,
  names: readonly string[],
): Promise<User> {
  return app.change(actor, async (change) => {
    await assertAuthorityOverUser(change, id)
    const user = await change.prisma.user.findUniqueOrThrow({ where: { id } })
    const permissions = await validateGrant(change, user.permissions, names)
    change.emit({ type: 'user_permissions_changed', userId: id, data: { permissions } })
    return change.prisma.user.update({ where: { id }, data: { permissions } })
  })
}

export function setGroupPermissions(
  app: App,
  actor: Actor,
  id: number,
  names: readonly string[],
): Promise<Group> {
  return app.change(actor, async (change) => {
    const group = (await change.prisma.group.findUnique({ where: { id } })) ?? notFound('group', 'groupId')
    if (group.isRestricted && !actor.isSuperuser)
      beyondAuthority('Only a superuser may change a restricted group.')
    const wanted = await validateGrant(change, group.permissions, names)
    const permissions = await applyBrakeToGrant(change, `group:${id}`, group.permissions, wanted)
    change.emit({ type: 'group_saved', data: { groupId: String(id) } })
    return change.prisma.group.update({ where: { id }, data: { permissions } })
  })
}

export function setStatePermissions(
  app: App,
  actor: Actor,
  id: number,
  names: readonly string[],
): Promise<State> {
  return app.change(actor, async (change) => {
    const state = (await change.prisma.state.findUnique({ where: { id } })) ?? notFound('state', 'stateId')
    const wanted = await validateGrant(change, state.permissions, names)
    const permissions = await applyBrakeToGrant(change, `state:${id}`, state.permissions, wanted)
    change.emit({ type: 'state_saved', data: { stateId: String(id) } })
    return change.prisma.state.update({ where: { id }, data: { permissions } })
  })
}
