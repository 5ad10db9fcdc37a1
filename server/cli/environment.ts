import { existsSync } from 'node:fs'
import { registerHooks } from 'node:module'
import { resolve } from 'node:path'
import { pathToFileURL } from 'node:url'
import type { AppOptions } from '../platform/app.ts'
import { errorMessage, SetupError } from '../platform/errors.ts'

const CONFIG_FILES = ['muster.config.ts', 'muster.config.mjs', 'muster.config.js']

/**
 * The configuration and the environment variables that a command runs with. An empty variable counts as
 * unset.
 */
export interface Environment extends Omit<AppOptions, 'isWorker'> {
  readonly config: object
}

/**
 * Reads the data folder, database URL and secret key from environment variables. It needs no configuration.
 */
export function readStorageOptions(): Omit<Environment, 'config'> {
  const { MUSTER_DATA_DIR, MUSTER_SECRET_KEY, DATABASE_URL } = process.env
  return {
    dataDir: resolve(MUSTER_DATA_DIR || 'muster-data'),
    databaseUrl: DATABASE_URL,
    secretKey: MUSTER_SECRET_KEY,
  }
}

export async function readEnvironment(): Promise<Environment> {
  const file = process.env.MUSTER_CONFIG || CONFIG_FILES.find((name) => existsSync(name))
  return { config: file ? await loadConfig(resolve(file)) : {}, ...readStorageOptions() }
}

export const OWN_PACKAGES = /^(muster-auth|@muster-auth\/sdk)(\/|$)/

/**
 * Lets a configuration file work in any folder. The file can import Muster and the SDK even if they are not
 * installed in that folder, and TypeScript files load as ES modules even though `npm init` declares CommonJS.
 */
export function registerImportHooks(): void {
  registerHooks({
    resolve(specifier, context, next) {
      try {
        const found = next(specifier, context)
        return found.url.endsWith('.ts') ? { ...found, format: 'module-typescript' } : found
      } catch (error) {
        if (!OWN_PACKAGES.test(specifier)) throw error
        return next(specifier, { ...context, parentURL: import.meta.url })
      }
    },
  })
}

async function loadConfig(path: string): Promise<object> {
  if (!existsSync(path)) throw new SetupError(`The configuration ${path} does not exist.`)
  registerImportHooks()
  const module: { default?: unknown } = await import(pathToFileURL(path).href).catch((error: unknown) => {
    throw new SetupError(`Cannot load the configuration ${path}: ${errorMessage(error)}`)
  })
  if (typeof module.default !== 'object' || module.default === null || Array.isArray(module.default)) {
    throw new SetupError(`The configuration ${path} needs an object as its default export.`)
  }
  return module.default
}
