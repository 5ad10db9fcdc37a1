import { holds, type Actor } from '../platform/access/actor.ts'
import type { Change } from '../platform/change.ts'
import { notFound, refuse } from '../platform/errors.ts'
import { loadHoldings } from './holdings.ts'
import { influenceOf, type Levers } from './influence.ts'

export function beyondAuthority(message: string, field?: string): never {
  refuse('beyond_authority', message, field)
}

export function assertHolds(actor: Actor, permissions: Iterable<string>, field?: string): void {
  const lacking = [...new Set(permissions)].filter((permission) => !holds(actor, permission)).toSorted()
  if (lacking.length > 0) {
    beyondAuthority(`This bears on permissions that you do not hold: ${lacking.join(', ')}.`, field)
  }
}

/** Refuses unless the actor holds every permission that these levers could give to anyone. */
export async function assertAuthorityOver(change: Change, levers: Levers): Promise<void> {
  if (change.actor.isSuperuser) return
  const { permissions, restrictedGroups } = await influenceOf(change, levers)
  if (restrictedGroups.length > 0) {
    beyondAuthority(`This bears on groups that only superusers may change: ${restrictedGroups.join(', ')}.`)
  }
  assertHolds(change.actor, permissions)
}

/** Refuses unless the actor has all the authority that a user has. Whoever edits an account can take it over. */
export async function assertOutranks(change: Change, userId: number, field = 'userId'): Promise<void> {
  const { actor } = change
  const user = (await loadHoldings(change, [userId])).get(userId) ?? notFound('user', field)
  if (actor.isSuperuser) return
  if (actor.userId === userId && actor.credential?.isLimited) {
    beyondAuthority('A limited token cannot change the account that it belongs to.')
  }
  if (user.isSuperuser) beyondAuthority('Only a superuser may change a superuser.')
  assertHolds(actor, user.permissions)

  const groupIds = user.ledGroupIds.filter((id) => !actor.ledGroupIds.has(id))
  if (groupIds.length > 0) await assertAuthorityOver(change, { groupIds })
}
