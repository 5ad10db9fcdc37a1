// Turns the values of a plugin's user fields into blocks.
import type { Block, Cell, RequestContext, UserFieldDefinition } from '@muster-auth/sdk'
import { upperFirst, words } from 'es-toolkit'
import type { Context } from '../../platform/graphql/context.ts'
import { toJsonSchema } from '../../platform/plugins/host.ts'
import { loadEntityName } from '../graphql/fields.ts'
import { getItemSchema, getPropertySchemas, unwrapNullable, type JsonSchema } from '../json-schema.ts'

type Fact = Extract<Block, { type: 'facts' }>['facts'][number]

export type TitledUserField = UserFieldDefinition & { readonly title: string }

/** A field with arguments is not shown, because nothing says which arguments to pass. */
export const isShownInPanel = (field: UserFieldDefinition): field is TitledUserField =>
  field.title !== undefined && !field.input

/** As in GraphQL, only the properties that the schema declares are read from an object. */
const listProperties = (schema: JsonSchema) =>
  Object.entries(getPropertySchemas(schema)).map(([key, property]) => ({
    label: upperFirst(words(key).join(' ').toLowerCase()),
    read: (object: unknown) => toCellItems(Reflect.get(Object(object), key), property),
  }))

/** Replaces the ids of groups and characters with their names. As in GraphQL, reading a name needs a login. */
async function withEntityNames(request: Context, value: unknown, fullSchema: JsonSchema): Promise<unknown> {
  const { schema } = unwrapNullable(fullSchema)
  if (value == null || request.actor.userId === null) return value
  if (Array.isArray(value))
    return Promise.all(value.map((item) => withEntityNames(request, item, getItemSchema(schema))))
  const entity = schema['x-entity']
  if ((entity === 'Group' || entity === 'Character') && typeof value === 'string')
    return loadEntityName(request, entity, value)
  if (!schema.properties) return value
  const entries = Object.entries(getPropertySchemas(schema)).map(
    async ([key, property]) =>
      [key, await withEntityNames(request, Reflect.get(Object(value), key), property)] as const,
  )
  return Object.fromEntries(await Promise.all(entries))
}

function toCellItems(value: unknown, fullSchema: JsonSchema): Cell[] {
  const { schema } = unwrapNullable(fullSchema)
  if (value == null) return []
  if (Array.isArray(value)) return value.flatMap((item) => toCellItems(item, getItemSchema(schema)))
  if (schema.properties) return listProperties(schema).flatMap(({ read }) => read(value))
  if (typeof value === 'string') return [schema['x-ref'] === 'user' ? { type: 'user', userId: value } : value]
  const isPlain = typeof value === 'number' || typeof value === 'boolean' || value instanceof Date
  return [isPlain ? value : JSON.stringify(value)]
}

/** An object becomes facts, and a list of objects becomes a table. Any other value has no block of its own. */
function toBlock(value: unknown, schema: JsonSchema): Block | undefined {
  const properties = listProperties(
    Array.isArray(value) ? unwrapNullable(getItemSchema(schema)).schema : schema,
  )
  if (properties.length === 0) return undefined
  if (!Array.isArray(value)) {
    return { type: 'facts', facts: properties.map(({ label, read }) => ({ label, value: read(value) })) }
  }
  return {
    type: 'table',
    columns: properties.map(({ label }) => label),
    rows: value.map((item) => properties.map(({ read }) => read(item))),
  }
}

/** Fields that have no value for this user are left out. */
export async function renderUserFields(
  request: Context,
  fields: readonly TitledUserField[],
  userId: string,
  context: RequestContext,
): Promise<Block[]> {
  const values = await Promise.all(
    fields.map(async (field) => (await field.resolve([userId], context)).get(userId)),
  )
  const facts: Fact[] = []
  const sections: Block[] = []
  for (const [index, { name, title, output }] of fields.entries()) {
    const { schema } = unwrapNullable(toJsonSchema(output, 'output', `field "${name}"`))
    const value = await withEntityNames(request, values[index], schema)
    const items = toCellItems(value, schema)
    if (items.length === 0) continue
    const block = toBlock(value, schema)
    if (block) sections.push({ type: 'section', title, blocks: [block] })
    else facts.push({ label: title, value: items })
  }
  return facts.length > 0 ? [{ type: 'facts', facts }, ...sections] : sections
}
