import type { Plugin } from '@muster-auth/sdk'
import { assertValidSchema, type GraphQLSchema } from 'graphql'
import { errorMessage, SetupError } from '../platform/errors.ts'
import { buildSchema, type SchemaPart } from '../platform/graphql/builder.ts'
import type { Types } from './graphql-types.ts'
import { addMutation, addQuery, addSubscription, addUserField } from './operations.ts'

const partOf =
  (plugin: Plugin): SchemaPart =>
  (builder) => {
    const types: Types = { builder, made: new Map() }
    for (const query of plugin.queries ?? []) addQuery(types, plugin, query)
    for (const mutation of plugin.mutations ?? []) addMutation(types, plugin, mutation)
    for (const subscription of plugin.subscriptions ?? []) addSubscription(types, subscription)
    for (const field of plugin.userFields ?? []) addUserField(types, plugin, field)
  }

/** The server's own parts of the API together with the plugins'. A plugin that does not fit stops the start. */
export function buildSchemaWith(plugins: readonly Plugin[], own: readonly SchemaPart[]): GraphQLSchema {
  try {
    const schema = buildSchema([...own, ...plugins.map(partOf)])
    // Otherwise it would be found by the first request, and fail them all.
    assertValidSchema(schema)
    return schema
  } catch (error) {
    const last = plugins.at(-1)
    if (!last) throw error
    // A clash shows only once all is put together. If it builds without the last plugin, that one is at fault.
    buildSchemaWith(plugins.slice(0, -1), own)
    throw new SetupError(`The plugin "${last.id}" does not fit into the GraphQL API: ${errorMessage(error)}`)
  }
}
