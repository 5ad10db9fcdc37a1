import { recordCommand, type CommandLine } from '../audit-log/commands.ts'
import { openMuster, pluginsFor } from '../muster.ts'
import type { App } from '../platform/app.ts'
import type { Database } from '../platform/database/client.ts'
import { openDatabase } from '../platform/database/open.ts'
import { SetupError } from '../platform/errors.ts'
import { silentLog } from '../platform/log.ts'
import { readEnvironment, type Environment } from './environment.ts'

/** Reads the environment, and throws if a setting or a plugin is not valid. */
export async function readCheckedEnvironment(): Promise<Environment> {
  const environment = await readEnvironment()
  pluginsFor(environment.config)
  return environment
}

/**
 * Resolves at the first stop signal. Later signals are ignored, because both the terminal and the launcher
 * send the signal.
 */
export function waitForStopSignal(): Promise<NodeJS.Signals> {
  return new Promise((resolve) => {
    for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const) process.on(signal, resolve)
  })
}

const rejectOnSignal = (stopped: Promise<NodeJS.Signals>) =>
  stopped.then((signal) => Promise.reject(new SetupError(`Interrupted by ${signal}.`)))

/**
 * Opens the app and runs a command's work. If a signal interrupts the work, its open transaction rolls back
 * and the database is closed.
 */
export async function withApp(environment: Environment, work: (app: App) => Promise<void>): Promise<void> {
  const stopped = waitForStopSignal()
  await using muster = await openMuster({ ...environment, isWorker: false })
  await Promise.race([rejectOnSignal(stopped), work(muster.app)])
}

/** Like `withApp`, but opens only the database. No migration is applied, and no plugin runs. */
export async function withDatabase(
  environment: Environment,
  work: (db: Database, cleanup: AsyncDisposableStack) => Promise<void>,
): Promise<void> {
  const stopped = waitForStopSignal()
  await using cleanup = new AsyncDisposableStack()
  const db = await openDatabase(environment, silentLog(), cleanup)
  await Promise.race([rejectOnSignal(stopped), work(db, cleanup)])
}

/** Like `withApp`, but also records the command in the audit log. Commands that change data use it. */
export const withAuditedApp = (
  environment: Environment,
  command: CommandLine,
  work: (app: App) => Promise<void>,
): Promise<void> => withApp(environment, (app) => recordCommand(app, command, () => work(app)))
