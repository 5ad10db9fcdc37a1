// Compares the fake ESI and its clients with CCP's specification, if that lies beside the repository.
import { existsSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { mapValues, memoize, once } from 'es-toolkit'
import { z } from 'zod'
import { SHARED } from '../shared.ts'
import { BUCKET_SIZES } from './esi-limits.ts'
import type { EsiRoute } from './esi-routes.ts'
import type { Call } from './universe.ts'

const PATH = join(SHARED.path, 'esi-openapi.json')

export const hasEsiSpec = existsSync(PATH)

const loadSpec = once(() => JSON.parse(readFileSync(PATH, 'utf8')))

/** Replaces the references. An object also gets no unlisted property, so that a misspelt one is found. */
function inline(node: any): any {
  if (Array.isArray(node)) return node.map(inline)
  if (typeof node !== 'object' || node === null) return node
  if (node.$ref)
    return inline(
      node.$ref
        .split('/')
        .slice(1)
        .reduce((parent, key) => parent[key], loadSpec()),
    )
  return { ...(node.type === 'object' && { additionalProperties: false }), ...mapValues(node, inline) }
}

const findOperation = memoize((name: string) => {
  const [method, path] = name.split(' ')
  return inline(loadSpec().paths[path!]?.[method!.toLowerCase()])
})

const compile = memoize((schema: any) => z.fromJSONSchema(schema))

function checkValue(what: string, schema: any, value: unknown): string[] {
  const { error } = compile(schema).safeParse(value)
  return error ? [`${what} breaks the specification: ${z.prettifyError(error).slice(0, 500)}`] : []
}

const getJsonSchema = (part: any) => part.content['application/json'].schema

/** Lists what a route of the fake declares differently from the specification. */
export function checkRoute(
  name: string,
  { scope, group, cacheSeconds, isPaged = false }: EsiRoute,
): string[] {
  const operation = findOperation(name)
  if (!operation) return [`${name} is not in the specification`]
  const limit = operation['x-rate-limit']
  const pairs = {
    scope: [scope, operation.security?.[0].OAuth2[0]],
    group: [group, limit?.group],
    'bucket size': [group && BUCKET_SIZES[group], limit?.['max-tokens']],
    'cache time': [cacheSeconds, operation['x-cache-age'] ?? cacheSeconds],
    paging: [isPaged, operation.parameters.some((each) => each.name === 'page')],
  }
  return Object.entries(pairs).flatMap(([what, [given, expected]]) =>
    given === expected ? [] : `The ${what} of ${name} is ${given}, and ${expected} in the specification`,
  )
}

/** Lists what is wrong with a request and with the fake's reply. `ids` are the parameters of the path. */
export function checkExchange(
  name: string,
  call: Call,
  ids: Record<string, string>,
  reply: { status: number; body?: unknown },
): string[] {
  const { parameters, requestBody, responses } = findOperation(name)
  const given = { path: ids, query: Object.fromEntries(call.query), header: call.headers }
  const problems = [...call.query.keys()]
    .filter((key) => !parameters.some((each) => each.in === 'query' && each.name === key))
    .map((key) => `${name} has no parameter ${key}`)
  for (const { name: key, in: place, required, schema } of parameters) {
    const text = given[place][key.toLowerCase()]
    // Node's fetch sends this by itself, and it means "any".
    const isWildcard = key === 'Accept-Language' && text === '*'
    if ((text === undefined && !required) || isWildcard) continue
    problems.push(...checkValue(`${key} of ${name}`, schema, schema.type === 'integer' ? Number(text) : text))
  }
  if (requestBody)
    problems.push(...checkValue(`The body of ${name}`, getJsonSchema(requestBody), JSON.parse(call.body)))
  if (reply.status === 304) return problems
  const schema = getJsonSchema(responses[reply.status] ?? responses.default)
  return [...problems, ...checkValue(`The reply to ${name}`, schema, JSON.parse(JSON.stringify(reply.body)))]
}
