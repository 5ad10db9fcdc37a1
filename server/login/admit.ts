import type { Identity } from '@muster-auth/sdk'
import { releaseIfSold } from '../characters/proof.ts'
import type { App } from '../platform/app.ts'
import type { User } from '../platform/database/generated/client.ts'
import { refuse } from '../platform/errors.ts'
import { createAccount, findAccount } from './accounts.ts'
import { applyIdentity } from './apply.ts'
import { getBackendActor, titleOf, type Backend } from './chain.ts'
import { callPopulateHooks } from './hooks.ts'
import { isEmptyDiff, diffAccount, type Account } from './plan.ts'

interface Purpose {
  /** The user who is logged in, and adding the identity to their account. */
  readonly linkTo?: number | undefined
  /** An admin has asked for this account, so it is made whatever `createUsers` says. */
  readonly isInvited?: boolean
}

interface Entry {
  readonly user: User
  readonly isNew: boolean
}

function inactive(): never {
  refuse('account_inactive', 'The account is deactivated.')
}

/** Finds, links or makes the account of an identity, and brings it up to date. Refuses if it may not be used. */
export async function admit(
  app: App,
  backend: Backend,
  given: Identity,
  { linkTo, isInvited }: Purpose,
): Promise<Entry> {
  const actor = getBackendActor(backend)
  if (given.character) await releaseIfSold(app, actor, given.character)
  const found = await findAccount(app.db, backend, given, linkTo)
  const identity = await callPopulateHooks(app, backend.id, given, found?.user)

  function assertMayEnter(account: Account | undefined): void {
    if (!account?.isLinked && (identity.isActive === false || account?.user.isActive === false)) inactive()
    if (account || isInvited || (identity.createUser ?? backend.definition.createUsers ?? true)) return
    refuse('no_account', `${titleOf(backend)} knows you, but you have no account here. Ask an admin for one.`)
  }

  assertMayEnter(found)
  const entry =
    found && isEmptyDiff(await diffAccount(app, app.db, backend, found, identity))
      ? { user: found.user, isNew: false }
      : await app.change(actor, async (change) => {
          // Another login may have got here first.
          const account = await findAccount(change, backend, given, linkTo)
          assertMayEnter(account)
          const user = await applyIdentity(
            change,
            backend,
            account ?? (await createAccount(change, identity)),
            identity,
          )
          return { user, isNew: !account }
        })
  // Only now, so that a deactivation has committed.
  return entry.user.isActive && identity.isActive !== false ? entry : inactive()
}
