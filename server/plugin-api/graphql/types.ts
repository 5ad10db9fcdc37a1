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

/** Converts a schema to the spec of a field. `name` names the type of an object or enum that has no title. */
export function toFieldSpec(
  registry: PluginTypeRegistry,
  fullSchema: JsonSchema,
  name: string,
  direction: Direction,
): FieldSpec {
  const { schema, isNullable } = unwrapNullable(fullSchema)
  const items = schema.type === 'array' ? unwrapNullable(getItemSchema(schema)) : undefined
  return {
    type: toNamedType(registry, items?.schema ?? schema, name, direction),
    isNullable,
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
  const { builder } = registry
  const { title: name = defaultName, description = 'A value of a plugin.', enum: values } = schema
  if (schema['x-ref']) return schema['x-ref'] === 'user' && direction === 'output' ? 'User' : 'ID'
  // This matches `z.date()`. The text form, `z.iso.date()`, has the same format but also has a pattern.
  if (schema.format === 'date' && !schema.pattern) return 'DateTime'
  if (values?.every(isEnumValue)) {
    return getOrCreateType(registry, name, values, () => builder.enumType(name, { values }))
  }

  const specs = toFieldSpecs(registry, schema, name, direction)
  if (Object.keys(specs).length === 0) return SCALARS[String(schema.type)] ?? 'JSON'
  if (direction === 'input') {
    return getOrCreateType(registry, `${name}Input`, schema.properties, () =>
      builder.inputType(`${name}Input`, {
        description,
        fields: (t): InputFieldMap => buildInputFields(t, specs),
      }),
    )
  }
  return getOrCreateType(registry, name, schema.properties, () =>
    builder.objectRef<unknown>(name).implement({
      ...FOLLOWS_PARENT,
      description,
      fields: (t): FieldMap => buildOutputFields(t, specs, (parent) => parent),
    }),
  )
}

function getOrCreateType(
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
