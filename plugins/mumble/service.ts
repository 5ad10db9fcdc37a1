import { defineService, type Account, type ServiceContext, type ServiceDefinition } from '@muster-auth/sdk'
import { createMumbleClient, type MumbleContext } from './ice/client.ts'
import { connect } from './ice/connection.ts'
import type { IceLibrary } from './ice/library.ts'
import { inspectAccounts } from './inspect.ts'
import { updateGroups } from './memberships.ts'
import { cleanName } from './names.ts'
import { findRegistration } from './ownership.ts'
import { register, rename, setPassword, unregister } from './registrations.ts'
import type { Settings } from './settings.ts'

/**
 * Alliance Auth registers nobody on Mumble and stores only a password hash. So an imported account is
 * registered when its user gets a new password.
 */
const isImported = ({ externalId }: Account) => externalId === null

export function createService(ice: IceLibrary, settings: Settings): ServiceDefinition {
  async function withConnection<Result>(
    context: ServiceContext,
    work: (context: MumbleContext) => Promise<Result>,
  ) {
    await using connection = await connect(ice, settings, context.signal)
    return await work({ ...context, mumble: createMumbleClient(connection) })
  }

  return defineService({
    id: 'mumble',
    url: settings.url,
    // Mumble stores up to 255 characters, and Muster may add a number to a name that is taken.
    nicknameLimit: 200,
    cleanNickname: (nickname) => cleanName(nickname, settings.extraNameCharacters),
    needsPassword: isImported,

    activate: (user, context) =>
      withConnection(context, (connected) => register(connected, user, context.password)),
    deleteUser: (account, context) => withConnection(context, (connected) => unregister(connected, account)),
    setPassword: (account, password, context) =>
      withConnection(context, (connected) =>
        isImported(account)
          ? register(connected, context.user, password)
          : setPassword(connected, account, password),
      ),
    validateUser: (account, context) =>
      withConnection(
        context,
        async (connected) => (await findRegistration(connected, account)) !== undefined,
      ),
    updateGroupsBulk: (updates, context) =>
      withConnection(context, (connected) => updateGroups(connected, updates)),
    syncNickname: (account, nickname, context) =>
      withConnection(context, async (connected) => ({
        username: await rename(connected, account, nickname),
      })),
    inspect: (accounts, context) =>
      withConnection(context, (connected) => inspectAccounts(connected, accounts)),
  })
}
