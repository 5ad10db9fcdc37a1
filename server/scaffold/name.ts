import { isBuiltin } from 'node:module'
import { SetupError } from '../platform/errors.ts'

/** The names of a new plugin project. */
export interface ProjectNames {
  readonly packageName: string
  readonly pluginId: string
  readonly folder: string
}

const PACKAGE_NAME = /^(?:@(?<scope>[a-z\d][a-z\d._-]*)\/)?(?<folder>[a-z\d]+(?:[._-][a-z\d]+)*)$/
const MAX_PACKAGE_NAME_LENGTH = 214
const MAX_PLUGIN_ID_LENGTH = 40

/** The packages that the project itself needs, and the names that npm reserves. */
const RESERVED_PACKAGE_NAMES = [
  'muster-auth',
  '@muster-auth/sdk',
  'node',
  '@types/node',
  'typescript',
  'zod',
  'node_modules',
]

/**
 * Validates a package name, and derives the plugin id and the folder from it. `muster-plugin-wiki`,
 * `@acme/wiki` and `@wiki/muster-plugin` all give the id `wiki`.
 */
export function deriveProjectNames(packageName: string, takenIds: readonly string[]): ProjectNames {
  const invalidNameError = (reason: string) =>
    new SetupError(`Cannot name a plugin ${JSON.stringify(packageName)}. ${reason}`)
  const { scope, folder } = PACKAGE_NAME.exec(packageName)?.groups ?? {}
  if (!folder || packageName.length > MAX_PACKAGE_NAME_LENGTH) {
    throw invalidNameError(
      'Give the name of an npm package, in lower case, such as muster-plugin-wiki or @acme/wiki.',
    )
  }
  if (RESERVED_PACKAGE_NAMES.includes(packageName) || isBuiltin(packageName)) {
    throw invalidNameError('That is the name of a package which it needs, or of a module of Node.')
  }

  const words = folder.replace(/^muster(-plugin)?(-|$)/, '') || scope || folder
  const pluginId = words
    .split(/[._-]+/)
    .filter(Boolean)
    .join('-')
  if (!/^[a-z]/.test(pluginId) || pluginId.length > MAX_PLUGIN_ID_LENGTH) {
    throw invalidNameError(
      `Its id, "${pluginId}", must start with a letter and have at most ${MAX_PLUGIN_ID_LENGTH} characters.`,
    )
  }
  if (takenIds.includes(pluginId)) throw invalidNameError(`Muster itself uses the id "${pluginId}".`)
  return { packageName, pluginId, folder }
}
