// Puts an oversized value into each text and list of each field, in the otherwise valid calls of the access table.
import { hash } from 'node:crypto'
import { range, uniqBy } from 'es-toolkit'
import {
  getNullableType,
  isEnumType,
  isInputObjectType,
  isListType,
  isObjectType,
  parse,
  valueFromASTUntyped,
} from 'graphql'
import { expect, test } from 'vitest'
import { parseConfig } from '../../server/config.ts'
import { openCommunity } from '../access/support/community.ts'
import { expandRow } from '../access/support/probes.ts'
import { table } from '../access/support/table.ts'
import { Client } from '../support/client.ts'
import { getSocketError } from './support.ts'

const { limits } = parseConfig({})

/** PostgreSQL compresses what it indexes, so a repeated letter would fit where this does not. */
const NOISE = range(limits.textLength / 32)
  .map((n) => hash('sha256', String(n)))
  .join('')

/** Yields `given` once for each text and list within it, with that value as large as the limits allow, plus `excess`. */
function* inflate(declared: any, given: any, path: string, excess: number): Generator<[string, unknown]> {
  const type: any = getNullableType(declared)
  if (isListType(type)) {
    const item = getNullableType(type.ofType)
    const getItem = (n: number) =>
      isEnumType(item) ? item.getValues()[0]!.name : isInputObjectType(item) ? {} : String(1000 + n)
    yield [path, range(limits.listLength + excess).map(getItem)]
    for (const [inner, value] of inflate(item, given?.[0], `${path}.0`, excess)) yield [inner, [value]]
  } else if (isInputObjectType(type)) {
    const base = given ?? { OrganizationInput: { id: '98000009' }, FilterDraftInput: { key: 'a' } }[type.name]
    for (const { name, type: fieldType } of Object.values(type.getFields())) {
      for (const [inner, value] of inflate(fieldType, base?.[name], `${path}.${name}`, excess))
        yield [inner, { ...base, [name]: value }]
    }
  } else if (['String', 'ID', 'JSON'].includes(type.name)) {
    const text = NOISE.slice(0, (path === 'search' ? limits.searchLength : limits.textLength) + excess)
    yield [path, type.name === 'JSON' ? { ...given, extra: text } : text]
  }
}

test('no text or list causes an internal error, and one above the limit is refused by name', async () => {
  const { schema, values, getClient, startTrial, reset } = await openCommunity([])
  const fill = (text: string) => text.replaceAll(/\$(\w+)/g, (_, key) => JSON.stringify(values[key]))
  const calls = table.flatMap((row) =>
    expandRow(schema, row).probes.flatMap((probe) =>
      probe.map((step, at) => ({ ...step, row, outer: probe.slice(0, at) })),
    ),
  )
  const fields = Object.values(schema.getTypeMap())
    .filter(isObjectType)
    .flatMap((type) => (type.name.startsWith('__') ? [] : Object.values(type.getFields())))
    .filter(({ args }) => args.length > 0)

  const faults: string[] = []
  let attempts = 0
  for (const field of fields) {
    const { row, outer, text } = calls.find(({ coordinate }) => coordinate === String(field))!
    const { url, headers } = getClient(/-superuser/.test(row.who) ? 'ada' : 'superuser')
    const [node] = (parse(`{ ${fill(text)} }`).definitions[0] as any).selectionSet.selections
    const valid = Object.fromEntries(
      (node.arguments ?? []).map(({ name, value }) => [name.value, valueFromASTUntyped(value)]),
    )

    async function send(variables: object) {
      const args = field.args.filter(({ name }) => name in variables)
      const type = getNullableType(field.type)
      const hasErrors = isObjectType(type) && 'errors' in type.getFields()
      const selection = hasErrors
        ? '{ errors { code message } }'
        : String(type).endsWith('Connection')
          ? '{ totalCount }'
          : '{ __typename }'
      const isScalar = ['String', 'JSON'].includes(String(type))
      const call = `${field.name}(${args.map(({ name }) => `${name}: $${name}`).join()}) ${isScalar ? '' : selection}`
      const body = outer.reduceRight((inner, step) => `${fill(step.text)} { ${inner} }`, call)
      const query = `${row.operation} (${args.map((arg) => `$${arg.name}: ${String(arg.type)}`).join()}) { ${body} }`
      // A copy of the client keeps a new cookie away from later calls.
      const client = new Client(url, { ...headers })
      if (row.operation === 'subscription') {
        // A stream that accepts its other arguments would stay open, so its cursor is made invalid.
        const { after } = variables as any
        const refused = { ...variables, after: after === valid.after ? 'nonsense' : after }
        return JSON.stringify(await getSocketError(client, { query, variables: refused }))
      }
      if (row.needsTrial) await startTrial()
      const { data, errors } = await client.request(query, variables)
      if (row.needsTrial || (row.operation === 'mutation' && !data?.[field.name]?.errors?.length))
        await reset()
      return JSON.stringify({ errors, data })
    }

    const inflateArguments = (excess: number) =>
      field.args.flatMap(({ name, type }) =>
        [...inflate(type, valid[name], name, excess)].map(([path, value]) => ({ path, name, value })),
      )
    // A forecast runs the code of its mutation, whose input is tried in full.
    const largest = String(field).startsWith('Forecasts.')
      ? uniqBy(inflateArguments(0), ({ name }) => name)
      : inflateArguments(0)
    for (const { path, name, value } of largest) {
      const answer = await send({ ...valid, [name]: value })
      attempts += 1
      if (/internal_error|GRAPHQL_|invalid value/.test(answer))
        faults.push(`${String(field)} ${path}: ${answer.slice(0, 200)}`)
    }
    for (const { path, name, value } of inflateArguments(1).slice(-1)) {
      const answer = await send({ ...valid, [name]: value })
      if (!/the limit is \d+ \(limits\.\w+Length\)/.test(answer))
        faults.push(`${String(field)} ${path}, above the limit: ${answer.slice(0, 200)}`)
    }
  }
  expect(faults).toEqual([])
  expect(attempts).toBeGreaterThan(300)
}, 600_000)
