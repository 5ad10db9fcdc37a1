// Makes GraphQL types from the JSON Schema of plugins' zod schemas. What has no counterpart becomes JSON.
import type { FieldMap, InputFieldMap } from '@pothos/core'
import { isEqual, mapValues, upperFirst } from 'es-toolkit'
import { FOLLOWS_PARENT } from '../platform/graphql/access.ts'
import type { Builder } from '../platform/graphql/builder.ts'
import { inputFields, outputFields, type NamedType, type Shape, type Shapes } from './graphql-fields.ts'
import { itemsOf, propertiesOf, withoutNull, type Schema } from './json-schema.ts'

export interface Types {
  readonly builder: Builder
  /** One plugin's named types so far, so that several of its fields can share one. */
  readonly made: Map<string, { readonly type: NamedType; readonly definition: unknown }>
}

type Direction = 'input' | 'output'

const SCALARS: Record<string, NamedType> = {
  string: 'String',
  integer: 'Int',
  number: 'Float',
  boolean: 'Boolean',
}

const isEnumValue = (value: unknown): value is string =>
  typeof value === 'string' && /^(?!(true|false|null)$)[A-Za-z]\w*$/.test(value)

/** `name` is for an object or enum that has no title. */
export function shapeOf(types: Types, given: Schema, name: string, direction: Direction): Shape {
  const { schema, isNullable } = withoutNull(given)
  const items = schema.type === 'array' ? withoutNull(itemsOf(schema)) : undefined
  return {
    type: namedType(types, items?.schema ?? schema, name, direction),
    isNullable,
    items,
    description: schema.description,
  }
}

/** The shapes of an object's properties. */
export function shapesOf(types: Types, schema: Schema, name: string, direction: Direction): Shapes {
  return mapValues(propertiesOf(schema), (property, key) => {
    const shape = shapeOf(types, property, name + upperFirst(key), direction)
    return { ...shape, isNullable: shape.isNullable || !schema.required?.includes(key) }
  })
}

function namedType(types: Types, schema: Schema, untitled: string, direction: Direction): NamedType {
  const { builder } = types
  const { title: name = untitled, description = 'A value of a plugin.', enum: values } = schema
  if (schema['x-ref']) return schema['x-ref'] === 'user' && direction === 'output' ? 'User' : 'ID'
  // A `z.date()`. A date in text, `z.iso.date()`, has a pattern too.
  if (schema.format === 'date' && !schema.pattern) return 'DateTime'
  if (values?.every(isEnumValue)) return once(types, name, values, () => builder.enumType(name, { values }))

  const shapes = shapesOf(types, schema, name, direction)
  if (Object.keys(shapes).length === 0) return SCALARS[String(schema.type)] ?? 'JSON'
  if (direction === 'input') {
    return once(types, `${name}Input`, schema.properties, () =>
      builder.inputType(`${name}Input`, {
        description,
        fields: (t): InputFieldMap => inputFields(t, shapes),
      }),
    )
  }
  return once(types, name, schema.properties, () =>
    builder.objectRef<unknown>(name).implement({
      ...FOLLOWS_PARENT,
      description,
      fields: (t): FieldMap => outputFields(t, shapes, (parent) => parent),
    }),
  )
}

function once({ made }: Types, name: string, definition: unknown, make: () => NamedType): NamedType {
  const known = made.get(name) ?? { type: make(), definition }
  if (!isEqual(known.definition, definition)) throw new Error(`Two different types are named ${name}.`)
  made.set(name, known)
  return known.type
}
