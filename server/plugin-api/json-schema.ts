import type { z } from '@muster-auth/sdk'
import { isPlainObject, mapValues, pickBy } from 'es-toolkit'

export type Schema = z.core.JSONSchema.JSONSchema

/** The items of a tuple, a boolean schema and a missing schema all become the schema that accepts anything. */
const toSchemaObject = (schema: Schema | boolean | (Schema | boolean)[] | undefined): Schema =>
  typeof schema === 'object' && !Array.isArray(schema) ? schema : {}

export const itemsOf = (schema: Schema): Schema => toSchemaObject(schema.items)

export const propertiesOf = (schema: Schema): Record<string, Schema> =>
  mapValues(schema.properties ?? {}, toSchemaObject)

/** Splits a schema into the schema without null, and whether it accepts null. */
export function withoutNull(schema: Schema): { schema: Schema; isNullable: boolean } {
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
export function dropUnwantedNulls(value: unknown, fullSchema: Schema): unknown {
  const { schema } = withoutNull(fullSchema)
  if (Array.isArray(value)) return value.map((item) => dropUnwantedNulls(item, itemsOf(schema)))
  if (!isPlainObject(value) || !schema.properties) return value
  const properties = propertiesOf(schema)
  const fields: Record<string, unknown> = value
  const kept = pickBy(fields, (field, key) => field !== null || withoutNull(properties[key] ?? {}).isNullable)
  return mapValues(kept, (field, key) => dropUnwantedNulls(field, properties[key] ?? {}))
}
