import { join } from 'node:path'
import { InvalidArgumentError, Option, type Command } from 'commander'
import { webConsole } from '../../plugins/console/index.ts'
import { createConfiguredUsers } from '../accounts/configured-users.ts'
import { createFirstAdmin } from '../accounts/first-admin.ts'
import type { PasswordCredentials } from '../accounts/passwords.ts'
import { openMuster, type Muster } from '../muster.ts'
import type { App } from '../platform/app.ts'
import { ROLES, type Config } from '../platform/config.ts'
import { findFolderOwner, makeDataFolder, setFileOwner } from '../platform/data-folder.ts'
import { errorMessage } from '../platform/errors.ts'
import { resumeNewSpaceGrowth } from '../platform/heap.ts'
import { GRAPHQL_PATH } from '../platform/http/graphql.ts'
import { SECOND } from '../platform/time.ts'
import { readEnvironment, readStorageOptions, type Environment } from './environment.ts'
import { print, printToStderr } from './output.ts'
import { waitForStopSignal } from './run-command.ts'

type ServeSettings = Partial<Pick<Config, 'port' | 'host' | 'role'>>
type ServeFlags = ServeSettings & { readonly demo?: boolean }

/** The time allowed for closing connections, after the running work has finished or been aborted. */
const DISCONNECT_TIMEOUT_MS = 20 * SECOND

export function parsePort(text: string): number {
  if (!/^\d{1,5}$/.test(text) || Number(text) > 65_535) throw new InvalidArgumentError('Expected 0 to 65535.')
  return Number(text)
}

const openServer = (environment: Environment, settings: ServeSettings) =>
  openMuster({ ...environment, config: { ...environment.config, ...settings }, isWorker: true })

/**
 * The demo has its own data folder and database. It ignores a configuration file in the working folder, which
 * may name real services. It tries one that MUSTER_CONFIG names, and does without if that is broken.
 */
async function openDemo(settings: ServeSettings): Promise<Muster> {
  const { dataDir: parent } = readStorageOptions()
  const dataDir = join(parent, 'demo')
  await makeDataFolder(dataDir)
  await setFileOwner(dataDir, await findFolderOwner(parent))
  const open = (config: object) =>
    openServer({ config: { backups: { enabled: false }, ...config }, dataDir }, settings)

  if (process.env.MUSTER_CONFIG) {
    try {
      return await open((await readEnvironment()).config)
    } catch (error) {
      printToStderr(`${errorMessage(error)}\nThe demo goes on without this configuration.`)
    }
  }
  const { example } = await import('../../plugins/example/index.ts')
  const { fleetAttendance } = await import('../../plugins/fleet-attendance/index.ts')
  return open({ plugins: [example(), fleetAttendance(), webConsole({ name: 'Paper Comet Union' })] })
}

async function printLogin(who: string, { username, password }: PasswordCredentials): Promise<void> {
  await print(`Log in as ${who}. The password is shown only this once.\n`)
  await print(`  Username: ${username}\n  Password: ${password}\n`)
}

async function printNewLogins(
  app: App,
  url: string,
  demoLogins: Record<string, PasswordCredentials> = {},
): Promise<void> {
  const where = app.plugins.all.some(({ id }) => id === 'console') ? ` at ${url}` : ''
  const show = (who: string, login: PasswordCredentials) => printLogin(who + where, login)
  for (const [who, login] of Object.entries(demoLogins)) await show(who, login)
  const admin = await createFirstAdmin(app)
  if (admin) await show('the admin', admin)
  for await (const { role, ...login } of createConfiguredUsers(app)) await show(`the ${role}`, login)
}

/** A server goes on serving if its output cannot be written, as on a full disk. */
const announce = ({ log }: App, line: string) =>
  print(`${line}\n`).catch((error: unknown) => log.warn({ err: error }, line))

/**
 * Exits if the shutdown takes too long. A database that hangs would otherwise keep the process alive for
 * ever.
 */
function exitIfStuck({ config: { shutdown }, log }: App): void {
  setTimeout(
    () => {
      log.error('The server could not close in time')
      process.exit(1)
    },
    shutdown.noticeMs + shutdown.timeoutMs + DISCONNECT_TIMEOUT_MS,
  ).unref()
}

export function addServeCommand(program: Command): void {
  program
    .command('serve')
    .description('Serve the API and do the background work.')
    .option('--port <number>', 'the port to listen on, or 0 for any (default: 4000)', parsePort)
    .option('--host <address>', 'the address to listen on (default: 127.0.0.1)')
    .addOption(new Option('--role <role>', 'do both, or only one of them (default: all)').choices(ROLES))
    .option('--demo', 'serve an invented community, from a data folder of its own')
    .action(async ({ demo, ...settings }: ServeFlags) => {
      const stopped = waitForStopSignal()
      await using muster = await (demo ? openDemo(settings) : openServer(await readEnvironment(), settings))

      // By default, one `await` that a plugin forgot would make Node end the process and all running
      // requests.
      process.on('unhandledRejection', (err) => muster.app.log.error({ err }, 'Nothing awaited a failure'))

      const prepared = demo ? await (await import('../demo/prepare.ts')).prepareDemo(muster.app) : undefined
      const url = await muster.serve({ graphiql: prepared?.graphiql })
      resumeNewSpaceGrowth()
      if (muster.app.config.role === 'worker') {
        await announce(muster.app, `Muster's worker is ready at ${url}`)
      } else {
        // Passwords are shown only once, so the accounts are created only after the server has got its port.
        await printNewLogins(muster.app, url, prepared?.logins)
        await announce(muster.app, `Muster is ready at ${url}${GRAPHQL_PATH}`)
      }
      await stopped
      exitIfStuck(muster.app)
    })
}
