import type { InputType, OutputType } from '@pothos/core'
import { mapValues } from 'es-toolkit'
import type { SchemaTypes } from '../../platform/graphql/builder.ts'
import type { Context } from '../../platform/graphql/context.ts'
import { loadUserOrPlaceholder } from '../../platform/graphql/user-loader.ts'
import { rowId } from '../../platform/validation.ts'

export type NamedTypeRef = InputType<SchemaTypes> | OutputType<SchemaTypes>

/** The type and description of a GraphQL field. */
export interface FieldSpec {
  readonly type: NamedTypeRef
  readonly isNullable: boolean
  /** This is set if the field is a list of `type`. */
  readonly items: { readonly isNullable: boolean } | undefined
  readonly description: string | undefined
}

export type FieldSpecs = Record<string, FieldSpec>

/** The part of a Pothos field builder that is needed for types that are known only at run time. */
interface DynamicFieldBuilder<Field> {
  field(options: object): Field
}

type Resolver = (parent: never, args: object, context: Context) => unknown

export const buildInputFields = <Field>(
  t: DynamicFieldBuilder<Field>,
  specs: FieldSpecs,
): Record<string, Field> =>
  mapValues(specs, ({ type, isNullable, items, description }) =>
    t.field({
      type: items ? [type] : type,
      required: items ? { list: !isNullable, items: !items.isNullable } : !isNullable,
      description,
    }),
  )

/** A plugin returns users as ids. This wraps a resolver so that it returns the users themselves. */
const withUsersLoaded =
  (resolve: Resolver): Resolver =>
  async (parent, args, context) => {
    const loadUser = (id: unknown) =>
      typeof id === 'string' ? loadUserOrPlaceholder(context.app, rowId(id)) : null
    const value = await resolve(parent, args, context)
    return Array.isArray(value) ? value.map(loadUser) : loadUser(value)
  }

/** Builds a field whose value comes from a plugin. Options other than `resolve` are passed to Pothos unchanged. */
export function buildOutputField<Field>(
  t: DynamicFieldBuilder<Field>,
  { type, isNullable, items, description }: FieldSpec,
  { resolve, ...options }: { resolve: Resolver; [option: string]: unknown },
): Field {
  return t.field({
    type: items ? [type] : type,
    nullable: items ? { list: isNullable, items: items.isNullable } : isNullable,
    description,
    resolve: type === 'User' ? withUsersLoaded(resolve) : resolve,
    ...options,
  })
}

/** Builds fields that each read one property of the object that `getSource` returns for their parent. */
export const buildOutputFields = <Field>(
  t: DynamicFieldBuilder<Field>,
  specs: FieldSpecs,
  getSource: (parent: never) => unknown,
): Record<string, Field> =>
  mapValues(specs, (spec, key) =>
    buildOutputField(t, spec, { resolve: (parent): unknown => Reflect.get(Object(getSource(parent)), key) }),
  )
