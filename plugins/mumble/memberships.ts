import { ServiceError, type Account, type ServiceGroup } from '@muster-auth/sdk'
import { editAcl, withMembers } from './acl.ts'
import type { Context } from './context.ts'
import { alignGroups } from './group-names.ts'
import { ROOT_CHANNEL } from './ice/operations.ts'
import { findRegistrations } from './ownership.ts'

interface Update {
  readonly account: Account
  readonly groups: readonly ServiceGroup[]
}

/** Sets the managed groups of many accounts in one write. Returns the errors of those that are gone. */
export async function updateGroups(
  context: Context,
  updates: readonly Update[],
): Promise<Map<string, Error>> {
  const names = await alignGroups(context)
  const registrations = await findRegistrations(
    context,
    updates.map(({ account }) => account),
  )

  const errors = new Map<string, Error>()
  const members = new Map(names.keys().map((id) => [id, new Set<number>()]))
  for (const { account, groups } of updates) {
    const registration = registrations.get(account.userId)
    if (registration) for (const { id } of groups) members.get(id)?.add(registration.id)
    else errors.set(account.userId, ServiceError.gone())
  }

  const everyone = new Set(registrations.values().map(({ id }) => id))
  await editAcl(context.mumble, ROOT_CHANNEL, (root) =>
    names.entries().reduce((acl, [id, name]) => {
      const inside = members.get(id) ?? new Set()
      return withMembers(acl, name, inside, everyone.difference(inside))
    }, root),
  )
  return errors
}
