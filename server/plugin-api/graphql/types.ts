// Builds GraphQL types from the JSON Schema of plugins' zod schemas. A schema that has no equivalent in GraphQL
// becomes the `JSON` scalar.
import type { FieldMap, InputFieldMap } from '@pothos/core'
import { isEqual, mapValues, upperFirst } from 'es-toolkit'
import { FOLLOWS_PARENT } from '../../platform/graphql/access.ts'
import type { Builder } from '../../platform/graphql/builder.ts'
import { getItemSchema, getPropertySchemas, unwrapNullable, type JsonSchema } from '../json-schema.ts'
import {
  buildInputFields,
  buildOutputFields,
  type FieldSpec,
  type FieldSpecs,
  type NamedTypeRef,
} from './fields.ts'

export interface PluginTypeRegistry {
  readonly builder: Builder
  /** Goes before each of the plugin's names while it is built, if any of them clashes with the server's. */
  readonly prefix: string
  readonly warn: (message: string) => void
  /** The named types that were created for one plugin so far, so that several of its fields can share a type. */
  readonly typesByName: Map<string, { readonly type: NamedTypeRef; readonly definition: unknown }>
}

type Direction = 'input' | 'output'

const SCALARS: Record<string, NamedTypeRef> = {
  string: 'String',
  integer: 'Int',
  number: 'Float',
  boolean: 'Boolean',
}

const isEnumValue = (value: unknown): value is string =>
  typeof value === 'string' && /^(?!(true|false|null)$)[A-Za-z]\w*$/.test(value)

/** A title is also the label of a field in a form, so it may be a text such as "Home station" that cannot name a type. */
export const toTypeName = ({ title }: JsonSchema, defaultName: string): string =>
  title && /^[A-Za-z_]\w*$/.test(title) ? title : defaultName

/** Converts a schema to the spec of a field. `name` names the type of an object or enum that has no title. */
export function toFieldSpec(
  registry: PluginTypeRegistry,
  fullSchema: JsonSchema,
  name: string,
  direction: Direction,
): FieldSpec {
  const { schema, isNullable } = unwrapNullable(fullSchema)
  const items = schema.type === 'array' ? unwrapNullable(getItemSchema(schema)) : undefined
  const type = toNamedType(registry, items?.schema ?? schema, name, direction)
  return {
    type,
    // A group or a character may have been deleted.
    isNullable: isNullable || (!items && (type === 'Group' || type === 'Character')),
    items,
    description: schema.description,
  }
}

/** Converts each property of an object schema to the spec of a field. */
export function toFieldSpecs(
  registry: PluginTypeRegistry,
  schema: JsonSchema,
  name: string,
  direction: Direction,
): FieldSpecs {
  return mapValues(getPropertySchemas(schema), (property, key) => {
    const spec = toFieldSpec(registry, property, name + upperFirst(key), direction)
    return { ...spec, isNullable: spec.isNullable || !schema.required?.includes(key) }
  })
}

function toNamedType(
  registry: PluginTypeRegistry,
  schema: JsonSchema,
  defaultName: string,
  direction: Direction,
): NamedTypeRef {
  const { builder, prefix } = registry
  const name = toTypeName(schema, defaultName)
  const { description = 'A value of a plugin.', enum: values } = schema
  const entity = schema['x-entity']
  if (entity === 'Group' || entity === 'Character') return direction === 'output' ? entity : 'ID'
  if (schema['x-ref']) return schema['x-ref'] === 'user' && direction === 'output' ? 'User' : 'ID'
  // This matches `z.date()`. The text form, `z.iso.date()`, has the same format but also has a pattern.
  if (schema.format === 'date' && !schema.pattern) return 'DateTime'
  if (values?.every(isEnumValue)) {
    return getOrCreateType(registry, name, values, () =>
      builder.enumType(prefix + name, { description, values }),
    )
  }

  const specs = toFieldSpecs(registry, schema, name, direction)
  if (Object.keys(specs).length === 0)
    return SCALARS[String(schema.type)] ?? toJsonScalar(registry, schema, name)
  if (direction === 'input') {
    return getOrCreateType(registry, `${name}Input`, schema.properties, () =>
      builder.inputType(`${prefix}${name}Input`, {
        description,
        fields: (t): InputFieldMap => buildInputFields(t, specs),
      }),
    )
  }
  return getOrCreateType(registry, name, schema.properties, () =>
    builder.objectRef<unknown>(prefix + name).implement({
      ...FOLLOWS_PARENT,
      description,
      fields: (t): FieldMap => buildOutputFields(t, specs, (parent) => parent),
    }),
  )
}

/** A client gets no types for JSON, so the author is told, unless they have asked for it. */
function toJsonScalar({ warn }: PluginTypeRegistry, schema: JsonSchema, name: string): 'JSON' {
  const hasShape = ['type', 'anyOf', 'oneOf', 'allOf', '$ref', '$comment'].some(
    (keyword) => keyword in schema,
  )
  if (hasShape && schema.json !== true) {
    warn(
      `${name} has the type JSON in the API, because GraphQL has no type for its schema. ` +
        'Use objects, enums, lists and scalars, or add .meta({ json: true }) if JSON is what you want.',
    )
  }
  return 'JSON'
}

export function getOrCreateType(
  { typesByName }: PluginTypeRegistry,
  name: string,
  definition: unknown,
  create: () => NamedTypeRef,
): NamedTypeRef {
  const entry = typesByName.get(name) ?? { type: create(), definition }
  if (!isEqual(entry.definition, definition)) throw new Error(`Two different types are named ${name}.`)
  typesByName.set(name, entry)
  return entry.type
}
