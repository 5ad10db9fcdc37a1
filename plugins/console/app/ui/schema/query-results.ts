// The queries that `x-search` and `x-parse` name return objects in the shape of the schema.
import { isPlainObject } from 'es-toolkit'
import { getProperties, normalizeSchema, type Schema } from './json-schema.ts'

/** Returns the GraphQL selection of all properties of an object, or of the objects in a list. */
export function toSelection(schema: Schema, parents: readonly unknown[] = []): string {
  if (schema.items) return toSelection(normalizeSchema(schema.items), parents)
  // The API gives the recursive part of a schema as JSON, which has no selection.
  if (parents.includes(schema.properties)) return ''
  return Object.entries(getProperties(schema))
    .map(([key, property]) => {
      const inner = toSelection(property, [...parents, schema.properties])
      return inner ? `${key} { ${inner} }` : key
    })
    .join(' ')
}

/** Keeps what the schema declares. GraphQL writes null for a property that is absent, which a schema may not accept. */
export function toStoredValue(schema: Schema, result: unknown): unknown {
  if (Array.isArray(result)) return result.map((item) => toStoredValue(normalizeSchema(schema.items), item))
  if (!schema.properties || !isPlainObject(result)) return result
  return Object.fromEntries(
    Object.entries(getProperties(schema))
      .filter(([key, { isNullable }]) => result[key] !== null || isNullable)
      .map(([key, property]) => [key, toStoredValue(property, result[key])]),
  )
}
