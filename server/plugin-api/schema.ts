import type { Plugin } from '@muster-auth/sdk'
import { assertValidSchema, type GraphQLSchema } from 'graphql'
import { errorMessage, SetupError } from '../platform/errors.ts'
import { buildSchema, type SchemaPart } from '../platform/graphql/builder.ts'
import {
  addPluginMutation,
  addPluginQuery,
  addPluginSubscription,
  addPluginUserField,
} from './graphql/operations.ts'
import type { PluginTypeRegistry } from './graphql/types.ts'

const toSchemaPart =
  (plugin: Plugin): SchemaPart =>
  (builder) => {
    const registry: PluginTypeRegistry = { builder, typesByName: new Map() }
    for (const query of plugin.queries ?? []) addPluginQuery(registry, plugin, query)
    for (const mutation of plugin.mutations ?? []) addPluginMutation(registry, plugin, mutation)
    for (const subscription of plugin.subscriptions ?? []) addPluginSubscription(registry, subscription)
    for (const field of plugin.userFields ?? []) addPluginUserField(registry, plugin, field)
  }

/** The server's own parts of the API together with the plugins'. A plugin that does not fit stops the start. */
export function buildSchemaWith(
  plugins: readonly Plugin[],
  serverParts: readonly SchemaPart[],
): GraphQLSchema {
  try {
    const schema = buildSchema([...serverParts, ...plugins.map(toSchemaPart)])
    // Otherwise it would be found by the first request, and fail them all.
    assertValidSchema(schema)
    return schema
  } catch (error) {
    const last = plugins.at(-1)
    if (!last) throw error
    // A clash shows only once all is put together. If it builds without the last plugin, that one is at fault.
    buildSchemaWith(plugins.slice(0, -1), serverParts)
    throw new SetupError(`The plugin "${last.id}" does not fit into the GraphQL API: ${errorMessage(error)}`)
  }
}
