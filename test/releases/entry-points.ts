import { globSync } from 'node:fs'
import { basename, dirname, join } from 'node:path'
import { fileURLToPath } from 'node:url'
import manifest from '../../package.json' with { type: 'json' }
import sdkManifest from '../../sdk/package.json' with { type: 'json' }
import { packageRoot } from '../../server/platform/package-root.ts'

export const pluginNames = globSync(join(packageRoot, 'plugins/*/index.ts'))
  .map((file) => basename(dirname(file)))
  .toSorted()

/** Everything that can be imported from the two packages, such as `muster-auth/plugins/ldap`. */
export const specifiers = [sdkManifest, manifest].flatMap(({ name, exports }) =>
  Object.keys(exports)
    .map((subpath) => name + subpath.slice(1))
    .flatMap((pattern) =>
      pattern.includes('*') ? pluginNames.map((plugin) => pattern.replace('*', plugin)) : pattern,
    ),
)

const resolve = (specifier: string) => fileURLToPath(import.meta.resolve(specifier))

/** The specifiers that lead to code. */
export const modules = specifiers.filter((specifier) => resolve(specifier).endsWith('.js'))

/** The built declaration file of a module. */
export const getDeclarationFile = (specifier: string) => resolve(specifier).replace(/\.js$/, '.d.ts')

/** What the built packages offer at run time: their programs, their files and the exports of their modules. */
export async function listExports(): Promise<string[]> {
  const names = await Promise.all(
    modules.map(async (module) => Object.keys(await import(module)).map((name) => `${module}: ${name}`)),
  )
  return [...Object.keys(manifest.bin).map((name) => `bin: ${name}`), ...specifiers, ...names.flat()]
}
