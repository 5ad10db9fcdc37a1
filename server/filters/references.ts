import type { RefKind, z } from '@muster-auth/sdk'

type Schema = z.core.JSONSchema.JSONSchema

/** An id in a filter's settings, with the path at which it stands. */
export interface Reference {
  readonly kind: RefKind
  readonly id: string
  readonly path: readonly string[]
}

const REF_KINDS = ['filter', 'group', 'state', 'service', 'corporation', 'alliance', 'faction'] as const

const isRecord = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null

/** Finds the values in valid settings that their schema marks with the SDK's `ref`. */
export function findReferences(root: Schema, config: unknown): Reference[] {
  const found = new Map<string, Reference>()

  function visit(schema: Schema | boolean | undefined, given: unknown, path: string[]): void {
    if (typeof schema !== 'object') return
    const value = given === undefined ? schema.default : given
    if (value === undefined || value === null) return

    const kind = REF_KINDS.find((candidate) => candidate === schema['x-ref'])
    if (kind && (typeof value === 'string' || typeof value === 'number')) {
      found.set(`${kind} ${path.join('.')}`, { kind, id: String(value), path })
    }
    if (schema.$ref)
      visit(schema.$ref === '#' ? root : root.$defs?.[schema.$ref.split('/')[2] ?? ''], value, path)
    for (const branch of [schema.allOf, schema.anyOf, schema.oneOf].flatMap((branches) => branches ?? [])) {
      if (fitsConstants(branch, value)) visit(branch, value, path)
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

/** Tells the branches of a discriminated union apart. */
function fitsConstants(branch: Schema, value: unknown): boolean {
  return Object.entries(branch.properties ?? {}).every(
    ([key, property]) =>
      typeof property !== 'object' ||
      !('const' in property) ||
      !isRecord(value) ||
      value[key] === property.const,
  )
}
