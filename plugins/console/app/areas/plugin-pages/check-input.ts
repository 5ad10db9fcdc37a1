import type { Problem } from '../../api/request.ts'
import { asList, asRecord, getProperties, normalizeSchema, type Schema } from '../../ui/schema/json-schema.ts'

/**
 * Finds missing values, and fractions where a whole number belongs. GraphQL refuses these before the mutation runs,
 * with a message for programmers that names no field of the form.
 */
export function findTypeProblems(
  schema: Schema,
  value: unknown,
  fractionMessage: string,
  path: string[] = [],
): Problem[] {
  const field = path.join('.')
  if (value == null) return schema.isNullable ? [] : [{ field, code: 'blank', message: '' }]
  if (schema.type === 'integer' && !Number.isInteger(value))
    return [{ field, code: 'fraction', message: fractionMessage }]
  const values = asRecord(value)
  return [
    ...asList(value).flatMap((item, index) =>
      findTypeProblems(normalizeSchema(schema.items), item, fractionMessage, [...path, String(index)]),
    ),
    ...Object.entries(getProperties(schema))
      .filter(([key]) => values[key] != null || schema.required?.includes(key))
      .flatMap(([key, property]) => findTypeProblems(property, values[key], fractionMessage, [...path, key])),
  ]
}
