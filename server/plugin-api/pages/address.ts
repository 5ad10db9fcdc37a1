// Converts between the input of a page and the query string in its address.
import type { PageDefinition, Plugin } from '@muster-auth/sdk'
import { attempt } from 'es-toolkit'
import { toJsonSchema } from '../../platform/plugins/host.ts'
import { validate } from '../../platform/validation.ts'
import { getItemSchema, getPropertySchemas, unwrapNullable, type JsonSchema } from '../json-schema.ts'

function formatParameter(value: unknown): string {
  if (value instanceof Date) return value.toISOString()
  return typeof value === 'string' ? value : JSON.stringify(value)
}

/** Returns a query string in which the input replaces the parameters of `base` that have the same names. */
export function formatQueryString(input: object, base = ''): string {
  const parameters = new URLSearchParams(base)
  for (const [name, value] of Object.entries(input)) {
    parameters.delete(name)
    for (const item of [value ?? []].flat()) parameters.append(name, formatParameter(item))
  }
  return parameters.toString()
}

export function formatPagePath(
  plugin: Plugin,
  { id }: Pick<PageDefinition, 'id'>,
  input: object = {},
): string {
  if (!plugin.pages?.some((page) => page.id === id)) {
    throw new Error(`The plugin "${plugin.id}" does not list the page "${id}"`)
  }
  const queryString = formatQueryString(input)
  return `/apps/${plugin.id}/${id}${queryString && `?${queryString}`}`
}

/** Text that cannot be converted stays as it is, so that validation says what was expected. */
function parseParameter(text: string, fullSchema: JsonSchema): unknown {
  const { schema } = unwrapNullable(fullSchema)
  if (isDateSchema(schema)) return new Date(text)
  if ([schema, ...(schema.anyOf ?? [])].some(({ type }) => type === 'string')) return text
  const [error, value] = attempt((): unknown => JSON.parse(text))
  return error ? text : value
}

/** Matches `z.date()`. The text form, `z.iso.date()`, has the same format but also has a pattern. */
export const isDateSchema = ({ format, pattern }: JsonSchema): boolean => format === 'date' && !pattern

/** Reads a page's input, or refuses it. Parameters that the page does not declare are ignored. */
export function parsePageInput({ id, input }: PageDefinition, queryString: string): Record<string, unknown> {
  if (!input) return {}
  const parameters = new URLSearchParams(queryString)
  const json = toJsonSchema(input, 'input', `page "${id}"`)
  const entries = Object.entries(getPropertySchemas(json)).flatMap(([name, property]) => {
    const { schema, isNullable } = unwrapNullable(property)
    const texts = parameters.getAll(name)
    const [first] = texts
    // A query string has no way to write null or an empty list, so they stand for a missing parameter.
    if (first === undefined && !json.required?.includes(name)) return []
    if (first === undefined && isNullable) return [[name, null]]
    if (schema.type === 'array')
      return [[name, texts.map((text) => parseParameter(text, getItemSchema(schema)))]]
    return first === undefined ? [] : [[name, parseParameter(first, schema)]]
  })
  return validate(input, Object.fromEntries(entries))
}
