import type { Command } from 'commander'
import { SetupError } from '../platform/errors.ts'
import { WrongKeyError } from '../platform/secret-key.ts'
import type { Environment } from './environment.ts'
import { print } from './output.ts'
import { withApp, withAuditedApp } from './run-command.ts'

const ENCRYPTED_DATA =
  'webhook addresses and secrets, links that wait to be sent, sessions of the cookie store, and what plugins have sealed'

export function addSecretKeyCommand(program: Command, environment: Environment): void {
  program
    .command('secret-key')
    .description('Work with the key that encrypts stored secrets.')
    .command('accept')
    .description("Make the current key the database's own, when the old one is lost.")
    .option('--lose-secrets', 'go on, although what the old key sealed cannot be read')
    .action(async ({ loseSecrets }: { loseSecrets?: boolean }) => {
      try {
        await withApp(environment, () => print('The database uses this key already. Nothing has changed.\n'))
      } catch (error) {
        if (!(error instanceof WrongKeyError)) throw error
        if (!loseSecrets) {
          throw new SetupError(
            `A new key cannot read what the old one sealed: ${ENCRYPTED_DATA}. To go on, stop every server and add --lose-secrets.`,
          )
        }
        await withAuditedApp(
          { ...environment, acceptsNewKey: true },
          { name: 'secret-key accept', input: { loseSecrets } },
          () =>
            print(
              `The database now uses the new key. Give it to every server. Enter the addresses of webhooks again.\n`,
            ),
        )
      }
    })
}
