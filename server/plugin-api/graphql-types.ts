import type { z } from '@muster-auth/sdk'
import type { FieldMap, InputFieldMap, InputType, OutputType } from '@pothos/core'
import { mapValues, upperFirst } from 'es-toolkit'
import { FOLLOWS_PARENT } from '../platform/graphql/access.ts'
import type { Builder, SchemaTypes } from '../platform/graphql/builder.ts'
import { load, type Context } from '../platform/graphql/context.ts'
import { usersEvenIfDeleted } from '../platform/graphql/user-loader.ts'
import { rowId } from '../platform/validation.ts'

type Schema = z.core.JSONSchema.JSONSchema
type Named = InputType<SchemaTypes> | OutputType<SchemaTypes>
type Direction = 'input' | 'output'

/** A field's type in GraphQL. */
export interface Shape {
  readonly type: Named
  readonly isList: boolean
  readonly isNullable: boolean
  readonly description: string | undefined
}

/** The part of Pothos's field builders that is needed for types which are known only at run time. */
interface Loose<Field> {
  field(options: object): Field
}

const SCALARS: Record<string, Named> = {
  string: 'String',
  integer: 'Int',
  number: 'Float',
  boolean: 'Boolean',
}

const asSchema = (schema: Schema | Schema[] | boolean | undefined | (Schema | boolean)[]): Schema =>
  typeof schema === 'object' && !Array.isArray(schema) ? schema : {}

/** Sets apart the null of a nullable schema. */
function withoutNull(schema: Schema): { schema: Schema; isNullable: boolean } {
  const { anyOf, ...rest } = schema
  const branches = anyOf ?? (Array.isArray(schema.type) ? schema.type.map((type) => ({ type })) : [])
  const others = branches.filter(({ type }) => type !== 'null')
  const isNullable = others.length < branches.length
  return { schema: isNullable && others.length === 1 ? { ...rest, ...others[0] } : schema, isNullable }
}

/** Makes GraphQL types from the JSON Schema of plugins' zod schemas. What has no counterpart becomes JSON. */
export class TypeMaker {
  readonly #builder: Builder
  readonly #made = new Map<string, Named>()

  constructor(builder: Builder) {
    this.#builder = builder
  }

  shapeOf(given: Schema, name: string, direction: Direction): Shape {
    const { schema, isNullable } = withoutNull(given)
    const isList = schema.type === 'array'
    const item = isList ? asSchema(schema.items) : schema
    const type = this.#named(item, item.title ?? name, direction)
    return {
      type,
      isList,
      isNullable: isNullable || (type === 'JSON' && !isList),
      description: schema.description,
    }
  }

  /** The shapes of an object's properties. */
  propertiesOf(schema: Schema, name: string, direction: Direction): Record<string, Shape> {
    return mapValues(schema.properties ?? {}, (property, key) => {
      const shape = this.shapeOf(asSchema(property), name + upperFirst(key), direction)
      return { ...shape, isNullable: shape.isNullable || !schema.required?.includes(key) }
    })
  }

  #named(schema: Schema, name: string, direction: Direction): Named {
    if (schema['x-ref']) return schema['x-ref'] === 'user' && direction === 'output' ? 'User' : 'ID'
    if (schema.format === 'date' && !schema.pattern) return 'DateTime'
    const values = schema.enum?.map(String)
    if (values?.every((value) => /^[A-Za-z]\w*$/.test(value))) {
      return this.#once(name, () => this.#builder.enumType(name, { values }))
    }
    if (Object.keys(schema.properties ?? {}).length === 0) return SCALARS[String(schema.type)] ?? 'JSON'

    const shapes = this.propertiesOf(schema, name, direction)
    const { description = `A value of a plugin.` } = schema
    if (direction === 'input') {
      const inputName = `${name}Input`
      return this.#once(inputName, () =>
        this.#builder.inputType(inputName, {
          description,
          fields: (t): InputFieldMap => inputFields(t, shapes),
        }),
      )
    }
    return this.#once(name, () =>
      this.#builder.objectRef<unknown>(name).implement({
        ...FOLLOWS_PARENT,
        description,
        fields: (t): FieldMap => outputFields(t, shapes, (parent) => parent),
      }),
    )
  }

  #once(name: string, make: () => Named): Named {
    const type = this.#made.get(name) ?? make()
    this.#made.set(name, type)
    return type
  }
}

const typeOf = ({ type, isList }: Shape) => (isList ? [type] : type)

export const inputFields = <Field>(t: Loose<Field>, shapes: Record<string, Shape>): Record<string, Field> =>
  mapValues(shapes, (shape) =>
    t.field({ type: typeOf(shape), required: !shape.isNullable, description: shape.description }),
  )

/** The options of a field whose value comes from a plugin, in which users stand as their ids. */
export function outputOptions(
  shape: Shape,
  valueOf: (parent: never, args: object, context: Context) => unknown,
): object {
  const resolveUsers = async (parent: never, args: object, context: Context) => {
    const user = (id: unknown) =>
      typeof id === 'string' ? load(context, usersEvenIfDeleted, rowId(id)) : null
    const value = await valueOf(parent, args, context)
    return Array.isArray(value) ? value.map(user) : user(value)
  }
  const { isNullable: nullable, description } = shape
  return {
    type: typeOf(shape),
    nullable,
    description,
    resolve: shape.type === 'User' ? resolveUsers : valueOf,
  }
}

/** Fields that read the properties of the object that `objectOf` finds in their parent. */
export const outputFields = <Field>(
  t: Loose<Field>,
  shapes: Record<string, Shape>,
  objectOf: (parent: never) => unknown,
): Record<string, Field> =>
  mapValues(shapes, (shape, key) =>
    t.field(outputOptions(shape, (parent: never): unknown => Reflect.get(Object(objectOf(parent)), key))),
  )

/** Adds one field from options that are known only at run time. */
export const looseField = <Field>(t: Loose<Field>, options: object): Field => t.field(options)
