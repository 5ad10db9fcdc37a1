import type { Account, Observation } from '@muster-auth/sdk'
import { groupIn, membersOf } from './acl.ts'
import type { Context } from './context.ts'
import { loadLinks } from './group-names.ts'
import { ROOT_CHANNEL } from './ice/operations.ts'
import { findRegistrations, type Registration } from './ownership.ts'

/** How Mumble sees these accounts, by user id. */
export async function inspect(context: Context, accounts: readonly Account[]) {
  const registrations = await findRegistrations(context, accounts)
  const root = await context.mumble.acl(ROOT_CHANNEL)
  const groups = (await loadLinks(context)).flatMap(({ id, name }) => {
    const group = groupIn(root, name)
    return group ? { id, members: membersOf(group) } : []
  })

  const observe = ({ id, name, claim }: Registration): Observation => ({
    groupIds: groups.filter(({ members }) => members.has(id)).map((group) => group.id),
    // A number that Muster added is no drift.
    nickname: name === claim.name ? claim.nickname : name,
  })
  return new Map(
    accounts.map(({ userId }) => {
      const registration = registrations.get(userId)
      return [userId, registration ? observe(registration) : null]
    }),
  )
}
