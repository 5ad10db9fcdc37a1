import type { FilterDefinition, Plugin, PluginContext, z } from '@muster-auth/sdk'
import type { Config } from '../config.ts'
import type { MigrationSet } from '../database/migrate.ts'
import { messageOf, SetupError } from '../errors.ts'
import { schemaOf } from './context.ts'
import { checkPlugin } from './manifest.ts'

export interface FilterKind {
  /** `<plugin id>.<filter id>` */
  readonly id: string
  readonly definition: FilterDefinition
  readonly configSchema: z.core.JSONSchema.JSONSchema
  readonly context: PluginContext
}

export interface PluginHost {
  readonly filterKinds: ReadonlyMap<string, FilterKind>
  readonly migrations: readonly MigrationSet[]
}

/** The plugins to run. A configured plugin with the id of a default one takes its place. */
export function choosePlugins(defaults: readonly Plugin[], config: Config): Plugin[] {
  const configured = new Map<string, Plugin>()
  for (const [position, plugin] of config.plugins.entries()) {
    checkPlugin(plugin, position)
    if (configured.has(plugin.id)) throw new SetupError(`Two plugins have the id "${plugin.id}".`)
    configured.set(plugin.id, plugin)
  }
  const chosen = new Map([...defaults.map((plugin) => [plugin.id, plugin] as const), ...configured])
  for (const id of new Set(config.disabledPlugins)) {
    if (!chosen.delete(id)) throw new SetupError(`disabledPlugins: There is no plugin "${id}".`)
  }
  return [...chosen.values()]
}

export function hostPlugins(
  plugins: readonly Plugin[],
  contextFor: (id: string) => PluginContext,
): PluginHost {
  const filterKinds = new Map<string, FilterKind>()
  const migrations: MigrationSet[] = []

  for (const plugin of plugins) {
    const context = contextFor(plugin.id)
    for (const definition of plugin.filters ?? []) {
      const id = `${plugin.id}.${definition.id}`
      filterKinds.set(id, { id, definition, context, configSchema: jsonSchemaOf(id, definition) })
    }
    if (plugin.migrations?.length) {
      migrations.push({
        owner: `the plugin "${plugin.id}"`,
        schema: schemaOf(plugin.id),
        migrations: plugin.migrations,
      })
    }
  }
  return { filterKinds, migrations }
}

function jsonSchemaOf(kind: string, { config }: FilterDefinition): z.core.JSONSchema.JSONSchema {
  try {
    return { ...config.toJSONSchema({ io: 'input', unrepresentable: 'any' }) }
  } catch (error) {
    throw new SetupError(`The settings of the filter "${kind}" have no JSON Schema: ${messageOf(error)}`)
  }
}
