import { isPlainObject, mapValues, pickBy, upperFirst, words } from 'es-toolkit'

/** The subset of JSON Schema that forms support. */
export interface Schema {
  readonly type?: string | readonly string[]
  readonly title?: string
  readonly description?: string
  readonly default?: unknown
  readonly const?: unknown
  readonly enum?: readonly unknown[]
  readonly format?: string
  readonly writeOnly?: boolean
  readonly minimum?: number
  readonly maximum?: number
  readonly properties?: Readonly<Record<string, unknown>>
  readonly required?: readonly string[]
  readonly items?: unknown
  readonly prefixItems?: unknown
  /** After `normalizeSchema`, this has the branches of any kind of union. */
  readonly anyOf?: readonly Schema[]
  readonly oneOf?: readonly Schema[]
  /** `normalizeSchema` sets this. */
  readonly isNullable?: boolean
  /** If `normalizeSchema` has made an enum from constants, these are the constants with their titles. */
  readonly constants?: readonly Schema[]
  readonly 'x-ref'?: string
  /** Asks for a text area. A list of strings then has one item on each line. */
  readonly 'x-multiline'?: boolean
  /** The plugin's query in which the user picks this object by name. */
  readonly 'x-search'?: string
  /** The plugin's query that makes this object from a pasted text. */
  readonly 'x-parse'?: string
}

export const asRecord = (value: unknown): Record<string, unknown> => (isPlainObject(value) ? value : {})

export const asList = (value: unknown): unknown[] => (Array.isArray(value) ? value : [])

const collectObjects = (json: unknown): Record<string, unknown>[] =>
  isPlainObject(json)
    ? [json, ...Object.values(json).flatMap(collectObjects)]
    : asList(json).flatMap(collectObjects)

/** Returns a copy in which each `$ref` is replaced by its target. The copy of a recursive schema is a cyclic object. */
function dereference(json: Record<string, unknown>): Record<string, unknown> {
  const root = structuredClone(json)
  const nodes = collectObjects(root)
  const definitions = asRecord(root.$defs)
  delete root.$defs
  for (const node of nodes) {
    const { $ref } = node
    if (typeof $ref !== 'string') continue
    delete node.$ref
    Object.assign(node, { ...asRecord($ref === '#' ? root : definitions[$ref.split('/')[2] ?? '']), ...node })
  }
  return root
}

/** Prepares a complete schema from the API for the other functions in this file. */
export const parseRootSchema = (json: unknown): Schema => normalizeSchema(dereference(asRecord(json)))

/** Replaces a union's null branch with `isNullable`, and turns a union of constants into an enum. */
export function normalizeSchema(json: unknown): Schema {
  const { anyOf, oneOf, ...schema }: Schema = asRecord(json)
  const all = anyOf ?? oneOf ?? [schema.type ?? []].flat().map((type): Schema => ({ type }))
  const branches = all.filter(({ type }) => type !== 'null')
  const base = { ...schema, isNullable: schema.isNullable ?? branches.length < all.length }
  const [only] = branches
  if (!only) return base
  if (branches.length === 1)
    return anyOf || oneOf ? { ...normalizeSchema(only), ...base } : { ...base, type: only.type }
  if (branches.every((branch) => 'const' in branch))
    return { ...base, enum: branches.map((each) => each.const), constants: branches }
  return { ...base, type: undefined, anyOf: branches }
}

export const getProperties = (json: unknown): Record<string, Schema> =>
  mapValues(normalizeSchema(json).properties ?? {}, normalizeSchema)

/** Whether an object is an id with a name, and has at most a few simple values besides, such as a level. */
export function isNamedObject(schema: Schema): boolean {
  const { id, name, ...others } = getProperties(schema)
  const isSimple = ({ type, enum: choices, writeOnly }: Schema) =>
    !writeOnly && (choices !== undefined || ['string', 'number', 'integer'].includes(String(type)))
  return id !== undefined && name !== undefined && Object.values(others).every(isSimple)
}

/** Returns the properties of a named object that are shown beside its name. Ids mean nothing to a reader. */
export const getNamedValues = (schema: Schema): [string, Schema][] =>
  Object.entries(getProperties(schema)).filter(
    ([key, property]) => !/^(id|name)$|Id$/.test(key) && !property['x-ref'] && !('const' in property),
  )

/** Turns `exemptAllianceIds` into "Exempt alliance ids". It is used for a property without a `title`. */
export const humanize = (key: string): string => upperFirst(words(key).join(' ').toLowerCase())

/** Returns the initial value of a required field. */
export function createBlankValue(schema: Schema): unknown {
  if (schema.default !== undefined) return schema.default
  if ('const' in schema) return schema.const
  if (schema.isNullable) return null
  if (schema['x-search'] || schema['x-parse']) return undefined
  if (schema.properties) return createBlankObject(schema)
  return schema.type === 'boolean' ? false : schema.type === 'array' ? [] : undefined
}

export function createBlankObject(schema: Schema): Record<string, unknown> {
  const values = mapValues(getProperties(schema), (property, key) =>
    schema.required?.includes(key) ? createBlankValue(property) : property.default,
  )
  return pickBy(values, (value) => value !== undefined)
}

/** Returns the initial value of a new form. */
export const createDefaults = (json: unknown): Record<string, unknown> =>
  createBlankObject(parseRootSchema(json))

/**
 * Whether a value belongs to a branch of a union. An object is matched by its constant properties or else by its
 * keys, and any other value by its type.
 */
export function matchesBranch(schema: Schema, value: unknown): boolean {
  if ('const' in schema) return schema.const === value
  if (schema.enum) return schema.enum.includes(value)
  if (!schema.properties || !isPlainObject(value)) {
    const type = Array.isArray(value) ? 'array' : typeof value
    return value !== null && type === (schema.type === 'integer' ? 'number' : schema.type)
  }
  const properties = getProperties(schema)
  const tags = Object.entries(properties).filter(([, property]) => 'const' in property)
  return tags.length > 0
    ? tags.every(([key, tag]) => tag.const === value[key])
    : Object.keys(value).every((key) => key in properties)
}
