import type { Plugin } from '@muster-auth/sdk'
import { attempt } from 'es-toolkit'
import { assertValidSchema } from 'graphql'
import { errorMessage, SetupError } from '../../platform/errors.ts'
import { buildSchema, type SchemaPart } from '../../platform/graphql/builder.ts'
import type { HostedPlugin } from '../../platform/plugins/give-way.ts'
import { resolveNameClashes, TEMPORARY_PREFIX } from './name-clashes.ts'
import { addPluginMutation, addPluginQuery, addPluginSubscription, addPluginUserField } from './operations.ts'
import { addPluginPagedQuery } from './paged-query.ts'
import type { PluginTypeRegistry } from './types.ts'

const toSchemaPart =
  (plugin: Plugin, prefix: string, warnings: Set<string>): SchemaPart =>
  (builder) => {
    const warn = (message: string) => void warnings.add(`The plugin "${plugin.id}": ${message}`)
    const registry: PluginTypeRegistry = { builder, prefix, warn, typesByName: new Map() }
    for (const query of plugin.queries ?? []) addPluginQuery(registry, plugin, query)
    for (const query of plugin.pagedQueries ?? []) addPluginPagedQuery(registry, plugin, query)
    for (const mutation of plugin.mutations ?? []) addPluginMutation(registry, plugin, mutation)
    for (const subscription of plugin.subscriptions ?? []) addPluginSubscription(registry, subscription)
    for (const field of plugin.userFields ?? []) addPluginUserField(registry, plugin, field)
  }

function buildValidSchema(
  plugins: readonly HostedPlugin[],
  serverParts: readonly SchemaPart[],
  prefix: string,
) {
  const warnings = new Set<string>()
  const built = buildSchema([
    ...serverParts,
    // Without the prefix, the names of a new default plugin count as the server's own, and give way like them.
    ...plugins.map((plugin) => toSchemaPart(plugin, plugin.givesWay ? '' : prefix, warnings)),
  ])
  const schema = prefix ? resolveNameClashes(built, (message) => warnings.add(message)) : built
  // Without this check, an invalid schema would be found only by the first request, and every request would fail.
  assertValidSchema(schema)
  return Object.assign(schema, { warnings: [...warnings] })
}

/** A schema, and what the authors of its plugins should change. */
export type SchemaWithWarnings = ReturnType<typeof buildValidSchema>

/**
 * Builds the GraphQL schema from the server's parts and the plugins' fields. If a plugin makes the schema
 * invalid, this throws a `SetupError` that names the plugin.
 */
export function buildSchemaWithPlugins(
  plugins: readonly Plugin[],
  serverParts: readonly SchemaPart[],
): SchemaWithWarnings {
  try {
    return (
      attempt(() => buildValidSchema(plugins, serverParts, ''))[1] ??
      buildValidSchema(plugins, serverParts, TEMPORARY_PREFIX)
    )
  } catch (error) {
    const last = plugins.at(-1)
    if (!last) throw error
    // A conflict appears only when the whole schema is built. If the schema builds without the last plugin, that
    // plugin is the cause. Otherwise the recursive call throws for an earlier plugin.
    buildSchemaWithPlugins(plugins.slice(0, -1), serverParts)
    throw new SetupError(`The plugin "${last.id}" does not fit into the GraphQL API: ${errorMessage(error)}`)
  }
}
