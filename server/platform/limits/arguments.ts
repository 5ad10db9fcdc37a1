// Limits every text and list in the arguments of every field, so that no field and no plugin can forget to.
import { isPlainObject } from 'es-toolkit'
import { defaultFieldResolver, getNamedType, GraphQLError, isObjectType, type GraphQLField } from 'graphql'
import type { Context } from '../graphql/context.ts'
import { limitProblem } from './errors.ts'
import type { Limits } from './settings.ts'

/** Text under these names has a limit of its own. */
const TEXT_LIMITS = new Map<string | undefined, keyof Limits>([
  ['search', 'searchLength'],
  ['password', 'passwordLength'],
])

interface OversizedValue {
  readonly name: keyof Limits
  readonly actual: number
  readonly path: readonly string[]
}

/** `limits.valueDepth` has already bounded the recursion. */
function findOversizedValue(limits: Limits, value: unknown, path: string[]): OversizedValue | undefined {
  const checkLength = (name: keyof Limits, { length }: { length: number }): OversizedValue | undefined =>
    length > limits[name] ? { name, actual: length, path } : undefined

  if (typeof value === 'string') return checkLength(TEXT_LIMITS.get(path.at(-1)) ?? 'textLength', value)
  if (!Array.isArray(value) && !isPlainObject(value)) return undefined
  const keys = Object.keys(value)
  let found = checkLength('listLength', keys)
  for (const key of keys) {
    found ??=
      checkLength('textLength', key) ?? findOversizedValue(limits, Reflect.get(value, key), [...path, key])
  }
  return found
}

/** Whether a field reports expected failures as data, as mutations, previews and forecasts do. */
function returnsUserErrors({ type }: GraphQLField): boolean {
  const payload = getNamedType(type)
  return isObjectType(payload) && getNamedType(payload.getFields().errors?.type)?.name === 'UserError'
}

function wrapField(field: GraphQLField<unknown, Context>): void {
  const entry = field.subscribe ? 'subscribe' : 'resolve'
  const proceed = field[entry] ?? defaultFieldResolver
  field[entry] = (parent, args, context, info) => {
    const { limits } = context.app.config
    const found = findOversizedValue(limits, args, [])
    if (!found) return proceed(parent, args, context, info)

    const { name, actual, path } = found
    const problem = limitProblem(limits, name, path.join('.').replace(/^input\./, ''))
    if (returnsUserErrors(field)) return { errors: [problem] }
    const extensions = { code: problem.code, setting: `limits.${name}`, limit: limits[name], actual }
    throw new GraphQLError(problem.message, { extensions })
  }
}

export function limitArguments(fields: readonly GraphQLField<unknown, Context>[]): void {
  for (const field of fields) if (field.args.length > 0) wrapField(field)
}
