import type { Plugin } from '@muster-auth/sdk'
import { assertValidSchema, type GraphQLSchema } from 'graphql'
import { errorMessage, SetupError } from '../../platform/errors.ts'
import { buildSchema, type SchemaPart } from '../../platform/graphql/builder.ts'
import { addPluginMutation, addPluginQuery, addPluginSubscription, addPluginUserField } from './operations.ts'
import type { PluginTypeRegistry } from './types.ts'

const toSchemaPart =
  (plugin: Plugin): SchemaPart =>
  (builder) => {
    const registry: PluginTypeRegistry = { builder, typesByName: new Map() }
    for (const query of plugin.queries ?? []) addPluginQuery(registry, plugin, query)
    for (const mutation of plugin.mutations ?? []) addPluginMutation(registry, plugin, mutation)
    for (const subscription of plugin.subscriptions ?? []) addPluginSubscription(registry, subscription)
    for (const field of plugin.userFields ?? []) addPluginUserField(registry, plugin, field)
  }

/**
 * Builds the GraphQL schema from the server's parts and the plugins' fields. If a plugin makes the schema
 * invalid, this throws a `SetupError` that names the plugin.
 */
export function buildSchemaWithPlugins(
  plugins: readonly Plugin[],
  serverParts: readonly SchemaPart[],
): GraphQLSchema {
  try {
    const schema = buildSchema([...serverParts, ...plugins.map(toSchemaPart)])
    // Without this check, an invalid schema would be found only by the first request, and every request would fail.
    assertValidSchema(schema)
    return schema
  } catch (error) {
    const last = plugins.at(-1)
    if (!last) throw error
    // A conflict appears only when the whole schema is built. If the schema builds without the last plugin, that
    // plugin is the cause. Otherwise the recursive call throws for an earlier plugin.
    buildSchemaWithPlugins(plugins.slice(0, -1), serverParts)
    throw new SetupError(`The plugin "${last.id}" does not fit into the GraphQL API: ${errorMessage(error)}`)
  }
}
