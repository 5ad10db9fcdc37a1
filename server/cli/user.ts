import type { Command } from 'commander'
import { endSessions } from '../accounts/end-sessions.ts'
import { listLoginMethods } from '../accounts/login-methods.ts'
import { randomPassword, setUserPassword } from '../accounts/passwords.ts'
import { createUser, findUserByName } from '../accounts/users.ts'
import { unlinkIdentity } from '../login/unlink.ts'
import { OPERATOR } from '../platform/access/actor.ts'
import type { App } from '../platform/app.ts'
import type { User } from '../platform/database/generated/client.ts'
import { refuse } from '../platform/errors.ts'
import { removeLoginMethods } from '../self-service/recovery.ts'
import type { Environment } from './environment.ts'
import { print, printToStderr, sanitizeForTerminal } from './output.ts'
import { withAuditedApp } from './run-command.ts'

export async function getActiveUserByName(app: App, username: string): Promise<User> {
  const user =
    (await findUserByName(app.db, username)) ?? refuse('not_found', `There is no user named ${username}.`)
  return user.isActive ? user : refuse('inactive', `${user.username} is deactivated.`)
}

export function addUserCommands(program: Command, environment: Environment): void {
  const user = program.command('user').description('Get into an installation without logging in.')

  user
    .command('create')
    .description('Make a user, and print their random password.')
    .argument('<username>')
    .option('--superuser', 'with every permission')
    .action((username: string, { superuser }: { superuser?: boolean }) =>
      withAuditedApp(environment, { name: 'user create', input: { username, superuser } }, async (app) => {
        const password = randomPassword()
        await createUser(app, OPERATOR, { username, password, isSuperuser: superuser, isStaff: superuser })
        await print(`${password}\n`)
      }),
    )

  user
    .command('reset-password')
    .description('Give a user a new random password, and print it.')
    .argument('<username>')
    .option(
      '--remove-logins',
      'also remove identities, API tokens, further addresses and the proofs of characters',
    )
    .action((username: string, { removeLogins }: { removeLogins?: boolean }) =>
      withAuditedApp(
        environment,
        { name: 'user reset-password', input: { username, removeLogins } },
        async (app) => {
          const { id } = await getActiveUserByName(app, username)
          const password = randomPassword()
          await setUserPassword(app, OPERATOR, id, password)
          if (removeLogins) {
            await app.change(OPERATOR, async (change) => {
              await removeLoginMethods(change, id)
              // An intruder may have logged in again since the password was set.
              await endSessions(change, id)
            })
          }
          await print(`${password}\n`)
          const methods = await listLoginMethods(app.db, id)
          if (methods.length > 0) printToStderr('These still open the account:')
          for (const { kind, name } of methods) printToStderr(`  ${kind} ${sanitizeForTerminal(name)}`)
        },
      ),
    )

  user
    .command('unlink')
    .description("Take a backend's identity off an account, and end the user's sessions.")
    .argument('<username>')
    .argument('<backend>')
    .action((username: string, backend: string) =>
      withAuditedApp(environment, { name: 'user unlink', input: { username, backend } }, async (app) => {
        const { id } = await getActiveUserByName(app, username)
        await app.change(OPERATOR, async (change) => {
          await unlinkIdentity(app, OPERATOR, id, backend)
          await endSessions(change, id)
        })
      }),
    )
}
