import type { Command } from 'commander'
import { randomPassword, setUserPassword } from '../accounts/passwords.ts'
import { createUser, findUserByName } from '../accounts/users.ts'
import { OPERATOR } from '../platform/access/actor.ts'
import type { App } from '../platform/app.ts'
import type { User } from '../platform/database/generated/client.ts'
import { refuse } from '../platform/errors.ts'
import type { Environment } from './environment.ts'
import { print } from './output.ts'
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
    .action((username: string) =>
      withAuditedApp(environment, { name: 'user reset-password', input: { username } }, async (app) => {
        const password = randomPassword()
        await setUserPassword(app, OPERATOR, (await getActiveUserByName(app, username)).id, password)
        await print(`${password}\n`)
      }),
    )
}
