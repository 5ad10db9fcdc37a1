import { findPackageJSON, isBuiltin, registerHooks } from 'node:module'
import { fileURLToPath, pathToFileURL } from 'node:url'
import type { Plugin } from '@muster-auth/sdk'
import { SetupError } from '../../platform/errors.ts'
import { OWN_PACKAGES, registerImportHooks } from '../environment.ts'

/** Reports each of the author's files before it is read, and also one that is imported but missing. */
function reportImports(entryUrl: string, report: (path: string) => void): void {
  const ownUrls = new Set<string>()
  function add(url: string): void {
    if (!url.startsWith('file:') || url.includes('/node_modules/') || ownUrls.has(url)) return
    ownUrls.add(url)
    report(fileURLToPath(url))
  }
  registerHooks({
    resolve(specifier, context, next) {
      const { parentURL = '' } = context
      const isOwn = specifier === entryUrl || ownUrls.has(parentURL)
      if (!isOwn || isBuiltin(specifier) || OWN_PACKAGES.test(specifier)) return next(specifier, context)
      try {
        const found = next(specifier, context)
        add(found.url)
        return found
      } catch (error) {
        if (specifier.startsWith('.')) add(new URL(specifier, parentURL).href)
        throw error
      }
    },
  })
}

/** Loads a file whose default export is a plugin, a function that makes one, or a list of plugins. */
export async function loadAuthorPlugins(entry: string, report: (path: string) => void): Promise<Plugin[]> {
  const entryUrl = pathToFileURL(entry).href
  // It changes when the author installs a package that was missing.
  const manifest = findPackageJSON(entryUrl)
  if (manifest) report(manifest)
  registerImportHooks()
  reportImports(entryUrl, report)

  type Exported = Plugin | Plugin[] | undefined
  const { default: exported }: { default: Exported | ((settings: object) => Exported | Promise<Exported>) } =
    await import(entryUrl)
  const plugins =
    typeof exported === 'function'
      ? await Promise.try(exported, {}).catch((error: unknown) => {
          console.error(error)
          throw new SetupError(
            `The default export of ${entry} failed when it was called without settings. If it needs some, write a ` +
              'file such as dev.ts with `export default createPlugin({ … })`, and run `muster plugin dev dev.ts`.',
          )
        })
      : exported
  if (!plugins)
    throw new SetupError(`The default export of ${entry} must be a plugin, or a function that returns one.`)
  return [plugins].flat()
}
