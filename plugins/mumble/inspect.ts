import type { Account, Observation } from '@muster-auth/sdk'
import { findGroup, getMemberIds } from './acl.ts'
import { loadBindings } from './group-bindings.ts'
import { ROOT_CHANNEL, type MumbleContext } from './ice/client.ts'
import { findRegistrations, type Registration } from './ownership.ts'

/** Reads the groups and names of these accounts for the drift check, by user id. */
export async function inspectAccounts(context: MumbleContext, accounts: readonly Account[]) {
  const registrations = await findRegistrations(context, accounts)
  const root = await context.mumble.acl(ROOT_CHANNEL)
  const groups = (await loadBindings(context)).flatMap(({ id, name }) => {
    const group = findGroup(root, name)
    return group ? { id, memberIds: getMemberIds(group) } : []
  })

  const toObservation = ({ id, name, claim }: Registration): Observation => ({
    groupIds: groups.filter(({ memberIds }) => memberIds.has(id)).map((group) => group.id),
    // A number that Muster added to the name does not count as drift.
    nickname: name === claim.name ? claim.nickname : name,
  })
  return new Map(
    accounts.map(({ userId }) => {
      const registration = registrations.get(userId)
      return [userId, registration ? toObservation(registration) : null]
    }),
  )
}
