import { ServiceError, type Account, type ServiceGroup } from '@muster-auth/sdk'
import { editAcl, restoreStoredRules, withMembers } from './acl.ts'
import { syncGroupBindings } from './group-bindings.ts'
import { ROOT_CHANNEL, type MumbleContext } from './ice/client.ts'
import { findRegistrations } from './ownership.ts'

interface GroupUpdate {
  readonly account: Account
  readonly groups: readonly ServiceGroup[]
}

/** Sets the managed groups of many accounts in one write. Returns an error for each account that is gone. */
export async function updateGroups(
  context: MumbleContext,
  updates: readonly GroupUpdate[],
): Promise<Map<string, Error>> {
  const groupNames = await syncGroupBindings(context)
  const registrations = await findRegistrations(
    context,
    updates.map(({ account }) => account),
  )

  const errors = new Map<string, Error>()
  const memberIdsByGroup = new Map(groupNames.keys().map((id) => [id, new Set<number>()]))
  for (const { account, groups } of updates) {
    const registration = registrations.get(account.userId)
    if (registration) for (const { id } of groups) memberIdsByGroup.get(id)?.add(registration.id)
    else errors.set(account.userId, ServiceError.gone())
  }

  const allIds = new Set(registrations.values().map(({ id }) => id))
  await editAcl(context.mumble, ROOT_CHANNEL, (root) =>
    groupNames.entries().reduce((acl, [id, name]) => {
      const memberIds = memberIdsByGroup.get(id) ?? new Set()
      return withMembers(acl, name, memberIds, allIds.difference(memberIds))
    }, root),
  )
  // This runs even if nothing was written, because an interrupted call may have written it.
  await restoreStoredRules(context.mumble)
  return errors
}
