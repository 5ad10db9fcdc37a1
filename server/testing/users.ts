import type { ServiceUser } from '@muster-auth/sdk'
import { buildUser } from '@muster-auth/sdk/testing'
import { createUser } from '../accounts/users.ts'
import { createCharacter } from '../characters/manage.ts'
import { loadFilterCatalogue } from '../filter-engine/catalogue.ts'
import { FactLoader } from '../filter-engine/facts.ts'
import { setUserPermissions } from '../permissions/grants.ts'
import { OPERATOR } from '../platform/access/actor.ts'
import type { App } from '../platform/app.ts'
import { ALL_FACTS } from '../platform/plugins/manifest.ts'
import type { TestUserFields } from './types.ts'

/** Creates the user in one change, so that a refused character or permission does not leave the username taken. */
export function createTestUser(app: App, given: TestUserFields): Promise<ServiceUser> {
  const { characters = [], permissions, ...fields } = given
  return app.change(OPERATOR, async (change) => {
    const { id, email } = await createUser(app, OPERATOR, fields)
    for (const character of characters)
      await createCharacter(app, OPERATOR, { ...character, ownerId: String(id) })
    if (permissions) await setUserPermissions(app, OPERATOR, id, permissions)
    const [facts] = await new FactLoader(
      change,
      await loadFilterCatalogue(change, app.plugins),
      ALL_FACTS,
    ).load([id])
    return buildUser({ ...facts, email })
  })
}
