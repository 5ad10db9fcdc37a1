import type { InputType, OutputType } from '@pothos/core'
import { mapValues, uniq } from 'es-toolkit'
import { loadGroup } from '../../groups/loaders.ts'
import { orderByKeys } from '../../platform/database/batches.ts'
import type { SchemaTypes } from '../../platform/graphql/builder.ts'
import { load, type BatchLoader, type Context } from '../../platform/graphql/context.ts'
import { loadUserOrPlaceholder } from '../../platform/graphql/user-loader.ts'
import { rowId, textId } from '../../platform/validation.ts'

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

const charactersById: BatchLoader<string, { name: string } | undefined> = async (ids, { app }) =>
  orderByKeys(
    ids,
    await app.db.prisma.character.findMany({ where: { id: { in: uniq(ids).map(textId) } } }),
    ({ id }) => id,
  )

export const loadEntityName = async (context: Context, type: 'Group' | 'Character', id: string) =>
  (await (type === 'Group' ? loadGroup(context.app, rowId(id)) : load(context, charactersById, id)))?.name

const ENTITY_LOADERS = new Map<NamedTypeRef, (context: Context, id: string) => Promise<unknown>>([
  ['User', ({ app }, id) => loadUserOrPlaceholder(app, rowId(id))],
  ['Group', ({ app }, id) => loadGroup(app, rowId(id))],
  ['Character', (context, id) => load(context, charactersById, id)],
])

/** A plugin returns the server's objects as ids. This wraps a resolver so that it returns the objects themselves. */
function withEntitiesLoaded(type: NamedTypeRef, resolve: Resolver): Resolver {
  const loadEntity = ENTITY_LOADERS.get(type)
  if (!loadEntity) return resolve
  return async (parent, args, context) => {
    const loadOne = async (id: unknown) =>
      typeof id === 'string' || typeof id === 'number' ? loadEntity(context, String(id)) : null
    const value = await resolve(parent, args, context)
    if (!Array.isArray(value)) return loadOne(value)
    return (await Promise.all(value.map(loadOne))).filter((entity) => entity !== undefined)
  }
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
    resolve: withEntitiesLoaded(type, resolve),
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
