import { InvalidArgumentError, type Command } from 'commander'
import { OPERATOR } from '../platform/access/actor.ts'
import type { App } from '../platform/app.ts'
import { whereIdOrName } from '../platform/database/search.ts'
import { refuse } from '../platform/errors.ts'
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

interface TokenFlags {
  readonly name: string
  readonly scope?: string[]
  readonly group?: string[]
  readonly days?: number
}

async function getGroupId({ db }: App, name: string): Promise<string> {
  const { id } = await whereIdOrName(db, 'groups', { name })
  return id === -1 ? refuse('not_found', `There is no group named "${name}".`) : String(id)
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
    .option('--group <name...>', 'limit it to these groups')
    .option('--days <number>', 'let it expire after this many days', parseDays)
    .action((username: string, { name, scope, group, days }: TokenFlags) =>
      withAuditedApp(
        environment,
        { name: 'token create', input: { username, name, scope, group, days } },
        async (app) => {
          const user = await getActiveUserByName(app, username)
          const expiresAt = days === undefined ? null : addMilliseconds(app.now(), days * DAY)
          const groupIds = group && (await Promise.all(group.map((each) => getGroupId(app, each))))
          const { secret } = await createToken(app, OPERATOR, user.id, {
            name,
            scopes: scope,
            groupIds,
            expiresAt,
          })
          await print(`${secret}\n`)
        },
      ),
    )
}
