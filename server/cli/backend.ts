import type { Command } from 'commander'
import { populateUser } from '../login/populate-user.ts'
import { syncBackend } from '../login/sync.ts'
import { refuse } from '../platform/errors.ts'
import type { Environment } from './environment.ts'
import { sanitizeForTerminal, print } from './output.ts'
import { withAuditedApp } from './run-command.ts'

export function addBackendCommands(program: Command, environment: Environment): void {
  const backend = program
    .command('backend')
    .description('Take users from a login backend, without their login.')

  backend
    .command('sync')
    .description('Update all users of a backend, and deactivate those who are gone.')
    .argument('<backend>')
    .option('--force', 'carry out losses however many there are')
    .action((id: string, options: { force?: boolean }) =>
      withAuditedApp(
        environment,
        { name: 'backend sync', input: { backend: id, ...options } },
        async (app) => {
          const { checked, updated, deactivated, held, failed } = await syncBackend(app, id, options)
          await print(
            `${checked} checked, ${updated} updated, ${deactivated} deactivated, ${held} held, ${failed} failed\n`,
          )
          if (held > 0)
            refuse(
              'sync_held',
              'Too many users would lose access or gain admin rights. Review the hold in the console, or add --force to carry out the losses.',
            )
          if (failed > 0) refuse('backend_unavailable', 'The backend could not tell about everyone.')
        },
      ),
    )

  backend
    .command('populate')
    .description('Make or update the accounts of people whom a backend knows, and print their usernames.')
    .argument('<backend>')
    .argument('<names...>', 'as the backend knows them')
    .action((id: string, names: string[]) =>
      withAuditedApp(
        environment,
        { name: 'backend populate', input: { backend: id, names } },
        async (app) => {
          for (const name of names)
            await print(`${sanitizeForTerminal((await populateUser(app, id, name)).username)}\n`)
        },
      ),
    )
}
