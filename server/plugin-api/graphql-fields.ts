import type { InputType, OutputType } from '@pothos/core'
import { mapValues } from 'es-toolkit'
import type { SchemaTypes } from '../platform/graphql/builder.ts'
import type { Context } from '../platform/graphql/context.ts'
import { loadUserOrPlaceholder } from '../platform/graphql/user-loader.ts'
import { rowId } from '../platform/validation.ts'

export type NamedType = InputType<SchemaTypes> | OutputType<SchemaTypes>

/** A field's type in GraphQL. */
export interface Shape {
  readonly type: NamedType
  readonly isNullable: boolean
  /** Set for a list of `type`. */
  readonly items: { readonly isNullable: boolean } | undefined
  readonly description: string | undefined
}

export type Shapes = Record<string, Shape>

/** The part of Pothos's field builders that is needed for types which are known only at run time. */
interface Loose<Field> {
  field(options: object): Field
}

type Resolve = (parent: never, args: object, context: Context) => unknown

export const inputFields = <Field>(t: Loose<Field>, shapes: Shapes): Record<string, Field> =>
  mapValues(shapes, ({ type, isNullable, items, description }) =>
    t.field({
      type: items ? [type] : type,
      required: items ? { list: !isNullable, items: !items.isNullable } : !isNullable,
      description,
    }),
  )

/** In a plugin's values, users stand as their ids. */
const loadingUsers =
  (resolve: Resolve): Resolve =>
  async (parent, args, context) => {
    const user = (id: unknown) =>
      typeof id === 'string' ? loadUserOrPlaceholder(context.app, rowId(id)) : null
    const value = await resolve(parent, args, context)
    return Array.isArray(value) ? value.map(user) : user(value)
  }

/** A field whose value comes from a plugin. Options other than `resolve` go to Pothos as they are. */
export function outputField<Field>(
  t: Loose<Field>,
  { type, isNullable, items, description }: Shape,
  { resolve, ...options }: { resolve: Resolve; [option: string]: unknown },
): Field {
  return t.field({
    type: items ? [type] : type,
    nullable: items ? { list: isNullable, items: items.isNullable } : isNullable,
    description,
    resolve: type === 'User' ? loadingUsers(resolve) : resolve,
    ...options,
  })
}

/** Fields that read the properties of the object that `objectOf` finds in their parent. */
export const outputFields = <Field>(
  t: Loose<Field>,
  shapes: Shapes,
  objectOf: (parent: never) => unknown,
): Record<string, Field> =>
  mapValues(shapes, (shape, key) =>
    outputField(t, shape, { resolve: (parent): unknown => Reflect.get(Object(objectOf(parent)), key) }),
  )
