import { assertAuthorityOver } from '../permissions/authority.ts'
import { OPERATOR, type Actor } from '../platform/access/actor.ts'
import type { App } from '../platform/app.ts'
import type { User } from '../platform/database/generated/client.ts'
import { refuse } from '../platform/errors.ts'
import { readMoment, recordAnswers } from './answer-order.ts'
import { fetchIdentity, getBackendSupporting, getBackendTitle } from './backends.ts'
import { provisionUser } from './provision.ts'

/** Looks up a username in a backend, and creates or updates the account as a login would, within the admin's authority. */
export async function populateUser(
  app: App,
  backendId: string,
  username: string,
  admin: Actor = OPERATOR,
): Promise<User> {
  const backend = getBackendSupporting(app, backendId, 'findUser')
  if (!username.trim()) refuse('blank', 'username must not be blank.', 'username')
  const askedAt = await readMoment(app.db)
  const response =
    (await fetchIdentity(app, backend, null, { during: 'populate_user', identifier: username }, (context) =>
      backend.definition.findUser?.(username, context),
    )) ?? refuse('not_found', `${getBackendTitle(backend)} knows nobody named ${username}.`, 'username')
  // A character can be taken from its former owner before the account is saved, so this check comes first.
  if (response.identity.character)
    await app.change(admin, (change) => assertAuthorityOver(change, { characters: true }))
  const { user } = await provisionUser(app, backend, response.identity, { admin })
  await recordAnswers(app.db, backend, [user.id], askedAt)
  return user
}
