import { mkdtempDisposable } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import type { Plugin } from '@muster-auth/sdk'
import type { Command } from 'commander'
import { parseConfig } from '../config.ts'
import type { ReadyDatabase } from '../doctor/database.ts'
import { failureFinding, okFinding, warningFinding, type DoctorFinding } from '../doctor/finding.ts'
import { createSchema, openCheckedApp, pluginsFor } from '../muster.ts'
import type { Config } from '../platform/config.ts'
import { openDatabase } from '../platform/database/open.ts'
import { errorMessage, SetupError } from '../platform/errors.ts'
import { silentLog } from '../platform/log.ts'
import { listRenameWarnings } from '../platform/plugins/give-way.ts'
import { isTrial, TRIAL_NOTICE } from '../platform/trial.ts'
import { checkAllPluginsHealth } from '../plugin-api/health.ts'
import { readEnvironment, readStorageOptions } from './environment.ts'
import { sanitizeForTerminal, print } from './output.ts'
import { waitForStopSignal } from './run-command.ts'

interface Settings {
  readonly rawConfig: object
  readonly config: Config
  readonly plugins: Plugin[]
}

async function readSettings(): Promise<Settings> {
  const { config: rawConfig } = await readEnvironment()
  return { rawConfig, config: parseConfig(rawConfig), plugins: pluginsFor(rawConfig) }
}

/**
 * Plugins need their tables. If the real database is not ready, they run on a temporary database, so that the
 * doctor never migrates the real one.
 */
async function* checkPlugins(
  { rawConfig, plugins }: Settings,
  ready: ReadyDatabase | undefined,
): AsyncGenerator<DoctorFinding> {
  await using cleanup = new AsyncDisposableStack()
  const dataDir = cleanup.use(await mkdtempDisposable(join(tmpdir(), 'muster-doctor-'))).path
  let databaseUrl = ready?.databaseUrl
  try {
    databaseUrl ??= (await openDatabase({ dataDir }, silentLog(), cleanup)).url
  } catch (error) {
    return yield warningFinding(
      'plugins',
      `Not checked, for want of a database that is up to date. ${errorMessage(error)}`,
    )
  }
  try {
    const options = { config: rawConfig, dataDir, databaseUrl, secretKey: ready?.secretKey, isWorker: false }
    const app = await openCheckedApp(options, cleanup)
    for (const warning of [...listRenameWarnings(plugins), ...createSchema(plugins).warnings])
      yield warningFinding('plugins', warning)
    const ids = plugins.map(({ id }) => id).join(', ') || 'none'
    yield okFinding(
      'plugins',
      `These fit the settings${ready ? '' : ', on a spare and empty database'}: ${ids}.`,
    )
    for (const { pluginId, name, isHealthy, message } of await checkAllPluginsHealth(app))
      yield (isHealthy ? okFinding : failureFinding)(
        pluginId,
        name === pluginId ? message : `${name}: ${message}`,
      )
  } catch (error) {
    yield failureFinding('plugins', errorMessage(error))
  }
}

async function* runChecks(): AsyncGenerator<DoctorFinding> {
  const { checkAddresses } = await import('../doctor/addresses.ts')
  const { checkAutomaticBackups } = await import('../doctor/backups.ts')
  const { checkDataFolder } = await import('../doctor/data-folder.ts')
  const { checkDatabase } = await import('../doctor/database.ts')
  let settings: Settings | undefined
  try {
    settings = await readSettings()
    yield okFinding('configuration', 'It is valid.')
  } catch (error) {
    yield failureFinding('configuration', errorMessage(error))
  }
  if (settings) yield* await checkAddresses(settings.config)

  const storage = readStorageOptions()
  const config = settings?.config ?? parseConfig({})
  yield await checkDataFolder(storage.dataDir, config)
  await using cleanup = new AsyncDisposableStack()
  const { findings, db, ready } = await checkDatabase(storage, settings?.plugins ?? [], cleanup)
  yield* findings
  if (db && ready && (await isTrial(db))) yield warningFinding('trial', TRIAL_NOTICE)
  if (db) yield await checkAutomaticBackups({ config, db, storage, now: () => new Date() })
  if (settings) yield* checkPlugins(settings, ready)
  else yield warningFinding('plugins', 'Not checked. Mend the configuration first.')
}

/** Puts a message on one line. Each of its lines may be a separate problem, so punctuation separates them. */
const joinLines = (message: string) =>
  message
    .trim()
    .replaceAll(/(?<=[.:;,])\s*\n\s*/g, ' ')
    .replaceAll(/\s*\n\s*/g, '; ')

const formatFinding = ({ verdict, subject, message }: DoctorFinding) =>
  `${verdict.padEnd(4)}  ${subject.padEnd(13)}  ${sanitizeForTerminal(joinLines(message))}\n`

export function addDoctorCommand(program: Command): void {
  program
    .command('doctor')
    .description('Check the settings and each configured connection. It migrates nothing.')
    .action(async () => {
      // A signal is handled between checks, so that the databases are closed properly. The wait is short,
      // because each check has a time limit.
      let signal: string | undefined
      void waitForStopSignal().then((received) => (signal = received))
      let failures = 0
      for await (const finding of runChecks()) {
        if (signal) throw new SetupError(`Interrupted by ${signal}.`)
        if (finding.verdict === 'fail') failures += 1
        await print(formatFinding(finding))
      }
      if (failures > 0)
        throw new SetupError(failures === 1 ? 'One check failed.' : `${failures} checks failed.`)
    })
}
