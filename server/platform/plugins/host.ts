import type { FilterDefinition, Plugin, z } from '@muster-auth/sdk'
import type { Config } from '../config.ts'
import type { MigrationSet } from '../database/migrate.ts'
import { errorMessage, SetupError } from '../errors.ts'
import type { PluginCalls } from './calls.ts'
import { checkPlugin, checkTogether } from './checks.ts'
import { giveWay } from './give-way.ts'
import { mountRoutes, type MountedRoute } from './routes.ts'

/** Something that a plugin has declared. */
interface Contribution<Definition> {
  /** `<plugin id>.<its own id>` */
  readonly id: string
  readonly plugin: Plugin
  readonly definition: Definition
}

export interface FilterKind extends Contribution<FilterDefinition> {
  readonly configSchema: z.core.JSONSchema.JSONSchema
}

export interface PluginHost extends PluginCalls {
  readonly all: readonly Plugin[]
  readonly filterKinds: ReadonlyMap<string, FilterKind>
  readonly routes: ReadonlyMap<string, MountedRoute>
}

export const pluginSchemaName = (pluginId: string): string => `plugin_${pluginId.replaceAll('-', '_')}`

/** Chooses the plugins to run. A configured plugin replaces a default plugin with the same id. */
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
  const plugins = [...chosen.values()].map((plugin, _position, all) => giveWay(plugin, all))
  checkTogether(plugins)
  return plugins
}

/** Collects one kind of definition from all plugins, by full id. */
export function collectContributions<Definition extends { readonly id: string }>(
  host: Pick<PluginHost, 'all'>,
  pick: (plugin: Plugin) => readonly Definition[] | undefined,
): Map<string, Contribution<Definition>> {
  return new Map(
    host.all.flatMap((plugin) =>
      (pick(plugin) ?? []).map((definition) => {
        const id = `${plugin.id}.${definition.id}`
        return [id, { id, plugin, definition }] as const
      }),
    ),
  )
}

export function createPluginHost(all: readonly Plugin[], calls: PluginCalls): PluginHost {
  const kinds = collectContributions({ all }, ({ filters }) => filters)
    .values()
    .map((kind) => ({
      ...kind,
      configSchema: toJsonSchema(kind.definition.config, 'input', `filter "${kind.id}"`),
    }))
  return {
    ...calls,
    all,
    filterKinds: new Map(kinds.map((kind) => [kind.id, kind])),
    routes: mountRoutes(all),
  }
}

export const pluginMigrations = (plugins: readonly Plugin[]): MigrationSet[] =>
  plugins.flatMap(({ id, migrations }) =>
    migrations?.length ? { owner: `the plugin "${id}"`, schema: pluginSchemaName(id), migrations } : [],
  )

/** Converts a plugin's schema to JSON Schema with the plugin's own copy of zod. Errors name `owner`. */
export function toJsonSchema(
  schema: z.ZodType,
  io: 'input' | 'output',
  owner: string,
): z.core.JSONSchema.JSONSchema {
  try {
    const json = schema.toJSONSchema({
      io,
      unrepresentable: 'any',
      override: ({ zodSchema, jsonSchema }) => {
        // oxlint-disable-next-line no-underscore-dangle -- zod's documented way to tell a schema's type
        const { type } = zodSchema._zod.def
        if (type === 'date') Object.assign(jsonSchema, { type: 'string', format: 'date' })
        // These would look like `z.unknown()`, which is meant to be JSON in the API.
        if (io === 'output' && ['bigint', 'map', 'set', 'transform', 'custom'].includes(type))
          jsonSchema.$comment = type
      },
    })
    return { ...json }
  } catch (error) {
    throw new SetupError(`A schema of the ${owner} cannot be written as JSON Schema: ${errorMessage(error)}`)
  }
}
