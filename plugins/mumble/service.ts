import { defineService, type Account, type ServiceContext, type ServiceDefinition } from '@muster-auth/sdk'
import { withConnection, type MumbleContext } from './ice/client.ts'
import type { IceLibrary } from './ice/library.ts'
import { acceptImportedPasswords } from './imported-passwords.ts'
import { inspectAccounts } from './inspect.ts'
import { updateGroups } from './memberships.ts'
import { cleanName } from './names.ts'
import { findRegistration } from './ownership.ts'
import { register, rename, setPassword, unregister } from './registrations.ts'
import type { Settings } from './settings.ts'

/**
 * Alliance Auth registers nobody on Mumble and stores only a password hash. So an imported account is
 * registered when its user first logs in, or gets a new password.
 */
const isImported = ({ externalId }: Account) => externalId === null

export function createService(ice: IceLibrary, settings: Settings): ServiceDefinition {
  const withMumble = <Result>(context: ServiceContext, work: (context: MumbleContext) => Promise<Result>) =>
    withConnection(ice, settings, context, work)

  return defineService({
    id: 'mumble',
    url: settings.url,
    // Mumble stores up to 255 characters, and Muster may add a number to a name that is taken.
    nicknameLimit: 200,
    cleanNickname: (nickname) => cleanName(nickname, settings.extraNameCharacters),
    needsPassword: isImported,
    ...(settings.acceptImportedPasswords && {
      acceptImportedPasswords: (passwords, context) =>
        acceptImportedPasswords(ice, settings, passwords, context),
    }),

    activate: (user, context) =>
      withMumble(context, (connected) => register(connected, user, context.password)),
    deleteUser: (account, context) => withMumble(context, (connected) => unregister(connected, account)),
    setPassword: (account, password, context) =>
      withMumble(context, (connected) =>
        isImported(account)
          ? register(connected, context.user, password)
          : setPassword(connected, account, password),
      ),
    validateUser: (account, context) =>
      withMumble(context, async (connected) => (await findRegistration(connected, account)) !== undefined),
    updateGroupsBulk: (updates, context) =>
      withMumble(context, (connected) => updateGroups(connected, updates)),
    syncNickname: (account, nickname, context) =>
      withMumble(context, (connected) => rename(connected, account, nickname)),
    inspect: (accounts, context) => withMumble(context, (connected) => inspectAccounts(connected, accounts)),
  })
}
