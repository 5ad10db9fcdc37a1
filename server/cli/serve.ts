import { join } from 'node:path'
import { InvalidArgumentError, type Command } from 'commander'
import { createConfiguredUsers } from '../accounts/configured-users.ts'
import { createFirstAdmin, type Login } from '../accounts/first-admin.ts'
import { prepareDemo } from '../demo/prepare.ts'
import { openMuster } from '../muster.ts'
import { GRAPHQL_PATH } from '../platform/http/graphql.ts'
import type { Environment } from './environment.ts'
import { stopSignal } from './lifetime.ts'
import { print } from './output.ts'

function parsePort(text: string): number {
  if (!/^\d{1,5}$/.test(text) || Number(text) > 65_535) throw new InvalidArgumentError('Expected 0 to 65535.')
  return Number(text)
}

/** The demo touches nothing real: not the database, and not the services in a configuration that is lying about. */
const demoEnvironment = ({ config, dataDir }: Environment): Environment => ({
  config: process.env.MUSTER_CONFIG ? config : {},
  dataDir: join(dataDir, 'demo'),
})

async function showLogin(who: string, { username, password }: Login): Promise<void> {
  await print(`Log in as ${who}. The password is shown only this once.\n`)
  await print(`  Username: ${username}\n  Password: ${password}\n`)
}

export function serveCommand(program: Command, environment: Environment): void {
  program
    .command('serve')
    .description('Serve the API and do the background work.')
    .option('--port <number>', 'the port to listen on, or 0 for any (default: 4000)', parsePort)
    .option('--host <address>', 'the address to listen on (default: 127.0.0.1)')
    .option('--demo', 'serve an invented community, from a data folder of its own')
    .action(async ({ demo, ...address }: { port?: number; host?: string; demo?: boolean }) => {
      const stopped = stopSignal()
      const chosen = demo ? demoEnvironment(environment) : environment
      await using muster = await openMuster({
        ...chosen,
        config: { ...chosen.config, ...address },
        isWorker: true,
      })

      const prepared = demo ? await prepareDemo(muster.app) : undefined
      const url = await muster.serve({ graphiql: prepared?.graphiql })
      // Made once the port is ours, so that a failed start does not use up the one showing.
      const admin = prepared?.admin ?? (await createFirstAdmin(muster.app))
      if (admin) await showLogin('the admin', admin)
      for await (const { role, ...login } of createConfiguredUsers(muster.app))
        await showLogin(`the ${role}`, login)
      await print(`Muster is ready at ${url}${GRAPHQL_PATH}\n`)
      await stopped
    })
}
