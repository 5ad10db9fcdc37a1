import type { Identity } from '@muster-auth/sdk'
import { replaceEmails, requestEmailFromPlugins } from '../accounts/primary-email.ts'
import { setUserActive } from '../accounts/users.ts'
import { updateAffiliations } from '../characters/affiliations.ts'
import type { Change } from '../platform/change.ts'
import type { User } from '../platform/database/generated/client.ts'

/** Activates a half-registered user. Like any new user without an address, they get one if a plugin provides it. */
export async function finishRegistration(
  change: Change,
  userId: number,
  { character }: Identity,
): Promise<User> {
  // The imported affiliation may be years old, and must not give them a state even for a moment.
  if (character) await updateAffiliations(change, [character])
  const user = await setUserActive(change.app, change.actor, userId, true)
  const email = user.email ? undefined : await requestEmailFromPlugins(change, user)
  if (!email) return user
  await replaceEmails(change, [{ userId, email }])
  return { ...user, email }
}
