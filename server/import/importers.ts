import type { ImporterDefinition, Plugin } from '@muster-auth/sdk'
import type { App } from '../platform/app.ts'
import { errorMessage, refuse } from '../platform/errors.ts'
import { checkPlugin } from '../platform/plugins/checks.ts'
import { collectContributions } from '../platform/plugins/host.ts'

export interface LoadedImporter {
  /** `<plugin id>.<its own id>` */
  readonly id: string
  readonly plugin: Plugin
  readonly definition: ImporterDefinition
}

/** Lists the importers of the plugins that run, and then those of the bundled plugins that are off. */
export async function loadImporters({ plugins, loadImportOnlyPlugins }: App): Promise<LoadedImporter[]> {
  const off = (await loadImportOnlyPlugins()).filter(({ id }) => !plugins.all.some((each) => each.id === id))
  for (const [position, plugin] of off.entries()) checkPlugin(plugin, position)
  return [...collectContributions({ all: [...plugins.all, ...off] }, ({ importers }) => importers).values()]
}

export function refuseFailedImporter({ id }: LoadedImporter, error: unknown): never {
  const cause = errorMessage(error).replace(/\.$/, '')
  refuse('importer_failed', `The importer "${id}" failed: ${cause}. Nothing was imported.`)
}
