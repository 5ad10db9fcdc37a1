import type { z } from '@muster-auth/sdk'
import { isPlainObject, mapValues, pickBy } from 'es-toolkit'

export type JsonSchema = z.core.JSONSchema.JSONSchema

/** The items of a tuple, a boolean schema and a missing schema all become the schema that accepts anything. */
const toSchemaObject = (schema: JsonSchema | boolean | (JsonSchema | boolean)[] | undefined): JsonSchema =>
  typeof schema === 'object' && !Array.isArray(schema) ? schema : {}

export const getItemSchema = (schema: JsonSchema): JsonSchema => toSchemaObject(schema.items)

export const getPropertySchemas = (schema: JsonSchema): Record<string, JsonSchema> =>
  mapValues(schema.properties ?? {}, toSchemaObject)

/** Splits a schema into the schema without null, and whether it accepts null. */
export function unwrapNullable(schema: JsonSchema): { schema: JsonSchema; isNullable: boolean } {
  const { anyOf, ...rest } = schema
  const branches = anyOf ?? (Array.isArray(schema.type) ? schema.type.map((type) => ({ type })) : undefined)
  if (!branches) return { schema, isNullable: schema.type === 'null' || !(schema.type ?? schema.oneOf) }
  const nonNullBranches = branches.filter(({ type }) => type !== 'null')
  return {
    schema: nonNullBranches.length === 1 ? { ...rest, ...nonNullBranches[0] } : schema,
    isNullable: nonNullBranches.length < branches.length,
  }
}

/**
 * Removes each null property whose schema does not accept null. GraphQL lets a caller send null for anything
 * optional, and such a null means that the property was left out.
 */
export function dropUnwantedNulls(value: unknown, fullSchema: JsonSchema): unknown {
  const { schema } = unwrapNullable(fullSchema)
  if (Array.isArray(value)) return value.map((item) => dropUnwantedNulls(item, getItemSchema(schema)))
  if (!isPlainObject(value) || !schema.properties) return value
  const properties = getPropertySchemas(schema)
  const fields: Record<string, unknown> = value
  const kept = pickBy(
    fields,
    (field, key) => field !== null || unwrapNullable(properties[key] ?? {}).isNullable,
  )
  return mapValues(kept, (field, key) => dropUnwantedNulls(field, properties[key] ?? {}))
}
