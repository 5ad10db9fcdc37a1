import { ref, type RefKind, type z } from '@muster-auth/sdk'

type Schema = z.core.JSONSchema.JSONSchema

/** An id in a filter's settings, with its path in those settings. */
export interface FilterReference {
  readonly kind: RefKind
  readonly id: string
  readonly path: readonly string[]
}

const isRefKind = (value: unknown): value is RefKind => typeof value === 'string' && Object.hasOwn(ref, value)

const isRecord = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null

/** Finds the values in valid settings that their schema marks with the SDK's `ref`. */
export function findReferences(root: Schema, config: unknown): FilterReference[] {
  const found = new Map<string, FilterReference>()

  function visit(schema: Schema | boolean | undefined, given: unknown, path: string[]): void {
    if (typeof schema !== 'object') return
    const value = given === undefined ? schema.default : given
    if (value === undefined || value === null) return

    const kind = isRefKind(schema['x-ref']) && schema['x-ref']
    const id = kind && parseId(value, schema)
    if (kind && id) found.set(`${kind} ${id} ${path.join('.')}`, { kind, id, path })
    if (schema.$ref)
      visit(schema.$ref === '#' ? root : root.$defs?.[schema.$ref.split('/')[2] ?? ''], value, path)
    for (const branch of [schema.allOf, schema.anyOf, schema.oneOf].flatMap((branches) => branches ?? [])) {
      if (couldMatch(branch, value)) visit(branch, value, path)
    }

    if (Array.isArray(value)) {
      const rest = Array.isArray(schema.items) ? undefined : schema.items
      for (const [index, item] of value.entries()) {
        visit(schema.prefixItems?.[index] ?? rest, item, [...path, String(index)])
      }
    } else if (isRecord(value)) {
      for (const key of new Set([...Object.keys(schema.properties ?? {}), ...Object.keys(value)])) {
        visit(schema.propertyNames, key, [...path, key])
        visit(schema.properties?.[key] ?? schema.additionalProperties, value[key], [...path, key])
      }
    }
  }

  visit(root, config, [])
  return [...found.values()]
}

/** Returns the id that a value stands for, unless the value belongs to another branch of a union. */
function parseId(value: unknown, schema: Schema): string | undefined {
  // Ids are coerced to text, which turns [7] into "7" as well.
  if (Array.isArray(value) && value.length === 1) return parseId(value[0], schema)
  if (typeof value !== 'string' && typeof value !== 'number') return undefined
  return new RegExp(schema.pattern ?? '').test(String(value)) ? String(value) : undefined
}

/** Tells the branches of a union of objects apart, by their required keys and their tags. */
function couldMatch({ properties = {}, required = [] }: Schema, value: unknown): boolean {
  if (!isRecord(value)) return true
  return Object.entries(properties).every(([key, property]) => {
    if (value[key] === undefined) return !required.includes(key)
    if (typeof property !== 'object') return true
    const tags = 'const' in property ? [property.const] : property.enum
    return tags?.some((tag) => tag === value[key]) ?? true
  })
}
