// Turns a row of the table into the values to ask for.
import {
  getNamedType,
  isInterfaceType,
  isObjectType,
  parse,
  print,
  type GraphQLInterfaceType,
  type GraphQLObjectType,
  type GraphQLSchema,
} from 'graphql'
import type { Row } from '../table/who.ts'

interface Step {
  /** Such as `User.email`. */
  readonly coordinate: string
  readonly name: string
  /** With its arguments. */
  readonly text: string
}

/** The way from the root to one value. */
export type Probe = readonly Step[]

const parseFields = (text: string): any[] =>
  (parse(`{ ${text} }`).definitions[0] as any).selectionSet.selections

/** The fields to request in addition to the row's. A page that hides its nodes must also hide its count and cursors. */
function getImpliedFields(type: GraphQLObjectType | GraphQLInterfaceType, hasSelection: boolean): string {
  const node = '{ __typename }'
  if (type.name.endsWith('Connection'))
    return `totalCount nodes ${node} edges { cursor node ${node} } pageInfo { startCursor endCursor }`
  if (type.name.endsWith('Payload') && !hasSelection)
    return `__typename ${Object.keys(type.getFields())
      .filter((name) => name !== 'errors')
      .join(' ')}`
  return type.name === 'PageInfo' ? '' : '__typename'
}

function listProbes(
  parent: GraphQLObjectType | GraphQLInterfaceType,
  nodes: any[],
  pathLength: number,
): Probe[] {
  return nodes.flatMap(({ selectionSet, ...node }) => {
    const name = node.name.value
    const step = { coordinate: `${parent.name}.${name}`, name, text: print(node) }
    if (name === '__typename') return [[step]]
    const type = getNamedType(parent.getFields()[name]?.type)
    if (!type)
      throw new Error(`The access table has ${step.coordinate}, and the schema has not. Take it out.`)
    // Whoever may read an `id` may read the `nodeId` beside it, and nobody else.
    if (name === 'id' && parent.getFields().nodeId)
      return [[step], ...listProbes(parent, parseFields('nodeId'), 0)]
    if (!isObjectType(type) && !isInterfaceType(type)) return [[step]]
    const extra = pathLength > 0 ? '' : getImpliedFields(type, Boolean(selectionSet))
    const inner = [...(selectionSet?.selections ?? []), ...(extra ? parseFields(extra) : [])]
    return listProbes(type, inner, pathLength - 1).map((rest) => [step, ...rest])
  })
}

/** Adds a row's probes, and the fields that the row covers. The fields in its `path` do not count as covered. */
export function expandRow(schema: GraphQLSchema, row: Row) {
  const pathLength = row.path ? row.path.replaceAll(/\(.*?\)/g, '').split('{').length : 0
  const text = row.path ? `${row.path} { ${row.fields} ${'}'.repeat(pathLength)}` : row.fields
  const probes = listProbes(schema.getRootType(row.operation)!, parseFields(text), pathLength)
  const covers = probes.flatMap((probe) => probe.slice(pathLength).map(({ coordinate }) => coordinate))
  return { ...row, probes, covers }
}

/** One selection that asks for all the probes. `more` is added within each root field. */
export function buildSelection(probes: readonly Probe[], more = ''): string {
  const branches = [...Map.groupBy(probes, ([first]) => first!.text)].map(([text, branch]) => {
    const rests = branch.map((probe) => probe.slice(1)).filter((rest) => rest.length > 0)
    return rests.length > 0 ? `${text} { ${buildSelection(rests)} ${more} }` : text
  })
  return branches.join(' ')
}

/** Whether the answer has a value that is not empty at the end of a probe. */
export function hasValue(data: any, [step, ...rest]: Probe): boolean {
  if (data == null) return false
  if (Array.isArray(data)) return data.some((item) => hasValue(item, step ? [step, ...rest] : []))
  if (!step) return data !== '' && JSON.stringify(data) !== '{}'
  return !(step.name === 'totalCount' && data.totalCount === 0) && hasValue(data[step.name], rest)
}

export const formatProbe = (probe: Probe): string => probe.map(({ name }) => name).join('.')
