import type { MutationDefinition } from '@muster-auth/sdk'
import { cloneDeepWith, isPlainObject, omit } from 'es-toolkit'
import { assertObjectType, getNamedType, isScalarType, type GraphQLSchema } from 'graphql'
import type { HostedPlugin } from '../../platform/plugins/give-way.ts'
import { toJsonSchema } from '../../platform/plugins/host.ts'
import { toFallbackName } from '../graphql/name-clashes.ts'
import { getPropertySchemas, unwrapNullable, type JsonSchema } from '../json-schema.ts'
import { isDateSchema } from './address.ts'

/** What a client needs to draw a form for a mutation, and to send it. */
export interface MutationForm {
  readonly document: string
  readonly inputSchema: JsonSchema
  /** The output fields that are shown to the user. */
  readonly results: readonly { readonly name: string; readonly title: string }[]
}

/** In GraphQL, `z.date()` is a `DateTime`, so its field must ask for a time too. */
const withDateTimes = (schema: JsonSchema): JsonSchema =>
  cloneDeepWith(schema, (node: unknown) =>
    isPlainObject(node) && isDateSchema(node) ? { ...node, format: 'date-time' } : undefined,
  )

export function describeMutationForm(
  schema: GraphQLSchema,
  plugin: HostedPlugin,
  { name: declaredName, input, output }: MutationDefinition,
): MutationForm {
  const fields = schema.getMutationType()?.getFields() ?? {}
  const fallbackName = toFallbackName(declaredName)
  const name = plugin.givesWay && fallbackName in fields ? fallbackName : declaredName
  const field = fields[name]
  const payloadFields = assertObjectType(getNamedType(field?.type)).getFields()
  // The title of an object or an enum is the name of its type, and not a label.
  const outputs = Object.entries(
    getPropertySchemas(toJsonSchema(output, 'output', `field "${name}"`)),
  ).filter(([key]) => isScalarType(getNamedType(payloadFields[key]?.type)))
  const results = outputs.flatMap(([key, property]) => {
    const { title } = unwrapNullable(property).schema
    return title ? { name: key, title } : []
  })
  const selection = outputs
    .map(([key]) => key)
    .filter((key) => key === 'redirectTo' || results.some((result) => result.name === key))
  const [argument] = field?.args ?? []
  const call = argument ? `($input: ${String(argument.type)}) { ${name}(input: $input)` : `{ ${name}`
  return {
    document: `mutation ${call} { ${['errors { field code message }', ...selection].join(' ')} } }`,
    inputSchema: input ? withDateTimes(toJsonSchema(input, 'input', `field "${name}"`)) : {},
    results,
  }
}

/** Returns the schema of the fields that the user fills in, or null if there are none. */
export function omitFixedFields(schema: JsonSchema, fixedNames: string[]): JsonSchema | null {
  const properties = omit(schema.properties ?? {}, fixedNames)
  if (Object.keys(properties).length === 0) return null
  return { ...schema, properties, required: schema.required?.filter((name) => name in properties) ?? [] }
}
