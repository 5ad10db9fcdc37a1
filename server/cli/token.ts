import { InvalidArgumentError, type Command } from 'commander'
import { OPERATOR } from '../platform/access/actor.ts'
import { DAY, addMilliseconds } from '../platform/time.ts'
import { createToken } from '../sessions/tokens.ts'
import type { Environment } from './environment.ts'
import { print } from './output.ts'
import { withAuditedApp } from './run-command.ts'
import { getActiveUserByName } from './user.ts'

function parseDays(text: string): number {
  const days = Number(text)
  if (!(days > 0 && days <= 36_500)) throw new InvalidArgumentError('Expected a number of days, up to 36500.')
  return days
}

export function addTokenCommand(program: Command, environment: Environment): void {
  program
    .command('token')
    .description('Work with API tokens.')
    .command('create')
    .description('Print a new API token that acts as a user.')
    .argument('<username>')
    .option('--name <text>', 'what it is for', 'Made at the command line')
    .option('--scope <scope...>', 'limit it to these permissions, account.read or groups.lead')
    .option('--days <number>', 'let it expire after this many days', parseDays)
    .action((username: string, { name, scope, days }: { name: string; scope?: string[]; days?: number }) =>
      withAuditedApp(
        environment,
        { name: 'token create', input: { username, name, scope, days } },
        async (app) => {
          const user = await getActiveUserByName(app, username)
          const expiresAt = days === undefined ? null : addMilliseconds(app.now(), days * DAY)
          const { secret } = await createToken(app, OPERATOR, user.id, { name, scopes: scope, expiresAt })
          await print(`${secret}\n`)
        },
      ),
    )
}
