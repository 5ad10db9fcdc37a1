import { difference, isEqual, isPlainObject, minBy, pick } from 'es-toolkit'

/** A JSON Schema, as zod writes it. */
export type Schema = Record<string, any>
export type Schemas = Record<string, Schema>

const LOWER_BOUNDS = ['minimum', 'exclusiveMinimum', 'minLength', 'minItems']
const UPPER_BOUNDS = ['maximum', 'exclusiveMaximum', 'maxLength', 'maxItems']

/** Nothing can tell whether a new value of one of these is looser, so they may only stay or go. */
const OPAQUE_CONSTRAINTS = ['pattern', 'format', 'multipleOf', 'allOf', 'not', '$ref']

/** The keywords that hold the schema of a part of the value. */
const PARTS = ['items', 'propertyNames', 'additionalProperties']

/** Splits a union or an enum into the schemas of which a value must match one. */
function alternatives(schema: Schema): Schema[] {
  const { anyOf, oneOf = anyOf, enum: values, ...rest } = schema
  if (oneOf) return oneOf.flatMap(alternatives)
  if (values) return values.map((value) => ({ ...rest, const: value }))
  return Array.isArray(rest.type) ? rest.type.map((type) => ({ ...rest, type })) : [rest]
}

const hasSameKind = (stored: Schema, current: Schema) =>
  (!('const' in current) || current.const === stored.const) &&
  (!current.type || current.type === stored.type || (current.type === 'number' && stored.type === 'integer'))

/** The default of a group of settings may gain the defaults of new settings. */
const keepsDefault = (stored: unknown, current: any) =>
  isEqual(stored, isPlainObject(stored) && current ? pick(current, Object.keys(stored)) : current)

function* compareConstraints(stored: Schema, current: Schema, path: string): Generator<string> {
  const tightened = [
    ...LOWER_BOUNDS.filter((key) => current[key] > (stored[key] ?? -Infinity)),
    ...UPPER_BOUNDS.filter((key) => current[key] < (stored[key] ?? Infinity)),
    ...OPAQUE_CONSTRAINTS.filter((key) => key in current && !isEqual(current[key], stored[key])),
  ]
  for (const key of tightened) yield `${path} has a tighter ${key}: ${JSON.stringify(current[key])}`
  for (const name of difference(stored.protocols ?? [], current.protocols ?? stored.protocols ?? [])) {
    yield `${path} no longer accepts the protocol ${String(name)}`
  }
  for (const name of difference(current.required ?? [], stored.required ?? [])) {
    yield `${path}.${String(name)} is now required`
  }
  yield* findSchemaBreaks(stored.properties ?? {}, current.properties ?? {}, `${path}.`)
  for (const key of PARTS) {
    if (stored[key] === false) continue
    if (current[key] === false) yield `${path} no longer accepts ${key}`
    else yield* compare(stored[key] ?? {}, current[key] ?? {}, `${path}[]`)
  }
}

function* compare(stored: Schema, current: Schema, path: string): Generator<string> {
  if (isEqual(stored, current)) return
  if ('default' in stored && !keepsDefault(stored.default, current.default)) {
    yield `${path} no longer defaults to ${JSON.stringify(stored.default)}`
  }
  yield* findSchemaBreaks(stored.$defs ?? {}, current.$defs ?? {}, `${path}#`)
  for (const accepted of alternatives(stored)) {
    const attempts = alternatives(current)
      .filter((candidate) => hasSameKind(accepted, candidate))
      .map((candidate) => [...compareConstraints(accepted, candidate, path)])
    const kind = 'const' in accepted ? JSON.stringify(accepted.const) : (accepted.type ?? 'any value')
    yield* minBy(attempts, ({ length }) => length) ?? [`${path} no longer accepts ${kind}`]
  }
}

/** The ways in which input that the stored schemas accept is refused by the current ones, or gets another default. */
export function findSchemaBreaks(stored: Schemas, current: Schemas, prefix = ''): string[] {
  return Object.entries(stored).flatMap(([name, schema]) =>
    current[name] ? [...compare(schema, current[name], prefix + name)] : `${prefix}${name} was removed`,
  )
}
