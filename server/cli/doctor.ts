import { mkdtempDisposable } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import type { Plugin } from '@muster-auth/sdk'
import type { Command } from 'commander'
import { parseConfig } from '../config.ts'
import { checkAddresses } from '../doctor/addresses.ts'
import { checkDatabase, type Ready } from '../doctor/database.ts'
import { fail, ok, warn, type Finding } from '../doctor/finding.ts'
import { checkDataFolder } from '../doctor/folder.ts'
import { createSchema, openCheckedApp, pluginsFor } from '../muster.ts'
import type { Config } from '../platform/config.ts'
import { openDatabase } from '../platform/database/open.ts'
import { errorMessage, SetupError } from '../platform/errors.ts'
import { silentLog } from '../platform/log.ts'
import { healthOfPlugins } from '../plugin-api/health.ts'
import { readEnvironment, readPlace } from './environment.ts'
import { stopSignal } from './lifetime.ts'
import { harmless, print } from './output.ts'

interface Settings {
  readonly given: object
  readonly config: Config
  readonly plugins: Plugin[]
}

async function readSettings(): Promise<Settings> {
  const { config: given } = await readEnvironment()
  return { given, config: parseConfig(given), plugins: pluginsFor(given) }
}

/** Plugins need their tables. Where the real database would have to be migrated for that, they get a spare one. */
async function* checkPlugins(
  { given, plugins }: Settings,
  ready: Ready | undefined,
): AsyncGenerator<Finding> {
  await using cleanup = new AsyncDisposableStack()
  const dataDir = cleanup.use(await mkdtempDisposable(join(tmpdir(), 'muster-doctor-'))).path
  let databaseUrl = ready?.databaseUrl
  try {
    databaseUrl ??= (await openDatabase({ dataDir }, silentLog(), cleanup)).url
  } catch (error) {
    return yield warn(
      'plugins',
      `Not checked, for want of a database that is up to date. ${errorMessage(error)}`,
    )
  }
  try {
    const options = { config: given, dataDir, databaseUrl, secretKey: ready?.secretKey, isWorker: false }
    const app = await openCheckedApp(options, cleanup)
    createSchema(plugins)
    const ids = plugins.map(({ id }) => id).join(', ') || 'none'
    yield ok('plugins', `These fit the settings${ready ? '' : ', on a spare and empty database'}: ${ids}.`)
    for (const { pluginId, name, isHealthy, message } of await healthOfPlugins(app))
      yield (isHealthy ? ok : fail)(pluginId, name === pluginId ? message : `${name}: ${message}`)
  } catch (error) {
    yield fail('plugins', errorMessage(error))
  }
}

async function* examine(): AsyncGenerator<Finding> {
  let settings: Settings | undefined
  try {
    settings = await readSettings()
    yield ok('configuration', 'It is valid.')
  } catch (error) {
    yield fail('configuration', errorMessage(error))
  }
  if (settings) yield* await checkAddresses(settings.config)

  const place = readPlace()
  yield await checkDataFolder(place.dataDir)
  await using cleanup = new AsyncDisposableStack()
  const { findings, ready } = await checkDatabase(place, settings?.plugins ?? [], cleanup)
  yield* findings
  if (settings) yield* checkPlugins(settings, ready)
  else yield warn('plugins', 'Not checked. Mend the configuration first.')
}

/** A message may list several problems, each on a line. They must stay apart. */
const onOneLine = (message: string) =>
  message
    .trim()
    .replaceAll(/(?<=[.:;,])\s*\n\s*/g, ' ')
    .replaceAll(/\s*\n\s*/g, '; ')

const lineOf = ({ verdict, subject, message }: Finding) =>
  `${verdict.padEnd(4)}  ${subject.padEnd(13)}  ${harmless(onOneLine(message))}\n`

export function doctorCommand(program: Command): void {
  program
    .command('doctor')
    .description('Check the settings and each configured connection. It migrates nothing.')
    .action(async () => {
      // Each step has a time limit, and ending between two lets go of the databases in order.
      let signal: string | undefined
      void stopSignal().then((received) => (signal = received))
      let failures = 0
      for await (const finding of examine()) {
        if (signal) throw new SetupError(`Interrupted by ${signal}.`)
        if (finding.verdict === 'fail') failures += 1
        await print(lineOf(finding))
      }
      if (failures > 0)
        throw new SetupError(failures === 1 ? 'One check failed.' : `${failures} checks failed.`)
    })
}
