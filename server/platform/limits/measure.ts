// Measures the size of a GraphQL operation. queries.ts compares the results with the limits.
import { countBy, memoize, sumBy, uniqBy } from 'es-toolkit'
import {
  getNamedType,
  getNullableType,
  isCompositeType,
  isListType,
  Kind,
  OperationTypeNode,
  visit,
  type DocumentNode,
  type FieldNode,
  type FragmentDefinitionNode,
  type GraphQLField,
  type GraphQLNamedType,
  type GraphQLSchema,
  type OperationDefinitionNode,
  type SelectionNode,
  type SelectionSetNode,
  type ValueNode,
} from 'graphql'
import { reachable } from '../graph.ts'

/** The assumed length of a list that is not paginated. */
const ASSUMED_LIST_LENGTH = 5
/** The assumed number of types in the schema, so that aliases cannot request the whole schema hundreds of times. */
const ASSUMED_TYPE_COUNT = 50

/** The amounts that grow with each item of the lists around a field. */
interface Work {
  /** An estimate of the number of values in the response. */
  readonly cost: number
  /** The size of the arguments, with a variable counted wherever it is used. */
  readonly argumentBytes: number
  readonly expensiveFields: number
}

const NO_WORK: Work = { cost: 0, argumentBytes: 0, expensiveFields: 0 }

const addWork = (one: Work, other: Work, times = 1): Work => ({
  cost: one.cost + times * other.cost,
  argumentBytes: one.argumentBytes + times * other.argumentBytes,
  expensiveFields: one.expensiveFields + times * other.expensiveFields,
})

/** The size of an operation, as if its fragments were written out. */
interface OperationSize extends Work {
  readonly depth: number
  readonly aliases: number
  readonly largestPage: number
  /** If this is false, the size is the same for every request with this operation. */
  readonly readsVariables: boolean
}

interface SelectionSize extends Pick<OperationSize, 'depth' | 'aliases' | 'largestPage'> {
  readonly work: Work
  /** The work for each row of the enclosing page. It is kept apart because a fragment cannot know the page's size. */
  readonly rowWork: Work
}

const EMPTY_SIZE: SelectionSize = { depth: 0, aliases: 0, largestPage: 0, work: NO_WORK, rowWork: NO_WORK }

const combineSiblings = (one: SelectionSize, other: SelectionSize): SelectionSize => ({
  depth: Math.max(one.depth, other.depth),
  aliases: one.aliases + other.aliases,
  largestPage: Math.max(one.largestPage, other.largestPage),
  work: addWork(one.work, other.work),
  rowWork: addWork(one.rowWork, other.rowWork),
})

interface Operation {
  readonly schema: GraphQLSchema
  readonly fragments: ReadonlyMap<string, FragmentDefinitionNode>
  readonly definition: OperationDefinitionNode
}

export const collectFragments = ({ definitions }: DocumentNode): Operation['fragments'] =>
  new Map(
    definitions
      .filter((each) => each.kind === Kind.FRAGMENT_DEFINITION)
      .map((each) => [each.name.value, each]),
  )

/**
 * Measures an operation, and visits each fragment only once, however often it is spread. The document need not be
 * valid: unknown or circular parts add little here, and validation refuses them next.
 */
export function measureOperation(
  { schema, fragments, definition }: Operation,
  variables: Readonly<Record<string, unknown>>,
  defaultPageSize: number,
): OperationSize {
  const measured = new Map<string, SelectionSize>()
  const defaults = new Map(
    definition.variableDefinitions?.map((each) => [each.variable.name.value, each.defaultValue]),
  )

  let readsVariables = false

  function readVariable(name: string): unknown {
    readsVariables = true
    return Object.hasOwn(variables, name) ? variables[name] : undefined
  }

  const measureVariable = memoize((name: string): number => {
    const sent = readVariable(name)
    return sent === undefined ? measureValue(defaults.get(name)) : Buffer.byteLength(JSON.stringify(sent))
  })

  /** Returns about as many bytes as the value has in JSON. */
  function measureValue(node: ValueNode | undefined): number {
    if (!node || node.kind === Kind.NULL) return 0
    if (node.kind === Kind.VARIABLE) return measureVariable(node.name.value)
    if (node.kind === Kind.LIST) return sumBy(node.values, (item) => 1 + measureValue(item))
    if (node.kind === Kind.OBJECT)
      return sumBy(node.fields, ({ name, value }) => name.value.length + measureValue(value))
    return Buffer.byteLength(String(node.value))
  }

  function readInt(node: ValueNode): number[] {
    const variable = node.kind === Kind.VARIABLE ? node.name.value : undefined
    const literal = variable ? defaults.get(variable) : node
    const sent = variable ? readVariable(variable) : undefined
    const value = sent === undefined && literal?.kind === Kind.INT ? Number(literal.value) : sent
    return typeof value === 'number' ? [value] : []
  }

  function getPageSize({ arguments: given = [] }: FieldNode): number {
    const sizes = given.flatMap(({ name, value }) =>
      ['first', 'last'].includes(name.value) ? readInt(value) : [],
    )
    return sizes.length > 0 ? Math.max(...sizes) : defaultPageSize
  }

  function measureField(node: FieldNode, parent: GraphQLNamedType | undefined): SelectionSize {
    const field = isCompositeType(parent) ? schema.getField(parent, node.name.value) : undefined
    const inner = measureSelectionSet(node.selectionSet, field && getNamedType(field.type))
    const part = { ...inner, depth: inner.depth + 1, aliases: inner.aliases + (node.alias ? 1 : 0) }
    // A field is resolved once, however many items it returns.
    const call = {
      cost: 0,
      argumentBytes: sumBy(node.arguments ?? [], ({ value }) => measureValue(value)),
      expensiveFields: field && isExpensive(field, node) ? 1 : 0,
    }
    const item = { ...inner.work, cost: 1 + inner.work.cost }

    if (field?.args.some(({ extensions }) => extensions.isPageSize)) {
      const size = getPageSize(node)
      // Rows are read even if no field of theirs is selected, and a page size of 0 must not hide the cost below it.
      const row = { ...inner.rowWork, cost: Math.max(1, inner.rowWork.cost) }
      const work = addWork(addWork(call, item), row, Math.max(1, size))
      return { ...part, largestPage: Math.max(inner.largestPage, size), work, rowWork: NO_WORK }
    }
    const length = field && node.selectionSet ? estimateListLength(field) : 1
    if (length === 'page') return { ...part, work: call, rowWork: addWork(item, inner.rowWork) }
    return { ...part, work: addWork(call, item, length), rowWork: addWork(NO_WORK, inner.rowWork, length) }
  }

  function measureFragment(name: string): SelectionSize {
    const known = measured.get(name)
    if (known) return known
    measured.set(name, EMPTY_SIZE)
    const fragment = fragments.get(name)
    const part = measureSelectionSet(
      fragment?.selectionSet,
      fragment && schema.getType(fragment.typeCondition.name.value),
    )
    measured.set(name, part)
    return part
  }

  function measureSelection(node: SelectionNode, parent: GraphQLNamedType | undefined): SelectionSize {
    if (node.kind === Kind.FIELD) return measureField(node, parent)
    if (node.kind === Kind.FRAGMENT_SPREAD) return measureFragment(node.name.value)
    return measureSelectionSet(
      node.selectionSet,
      node.typeCondition ? schema.getType(node.typeCondition.name.value) : parent,
    )
  }

  function measureSelectionSet(
    set: SelectionSetNode | undefined,
    parent: GraphQLNamedType | undefined,
  ): SelectionSize {
    return (
      set?.selections.reduce(
        (sum, node) => combineSiblings(sum, measureSelection(node, parent)),
        EMPTY_SIZE,
      ) ?? EMPTY_SIZE
    )
  }

  const { work, rowWork, ...whole } = measureSelectionSet(
    definition.selectionSet,
    schema.getRootType(definition.operation) ?? undefined,
  )
  // A plugin's type may be shaped like a page without being one.
  return { ...whole, ...addWork(work, rowWork, ASSUMED_LIST_LENGTH), readsVariables }
}

/** A field is expensive if it is marked so, or if it is given an argument that is. */
const isExpensive = ({ extensions, args }: GraphQLField, { arguments: given }: FieldNode): boolean =>
  Boolean(extensions.isExpensive) ||
  args.some((arg) => arg.extensions.isExpensive && given?.some(({ name }) => name.value === arg.name))

function estimateListLength({ name, type, parentType }: GraphQLField): number | 'page' {
  if (!isListType(getNullableType(type))) return 1
  if (parentType?.name.endsWith('Connection') && (name === 'nodes' || name === 'edges')) return 'page'
  return parentType?.name === '__Schema' && name === 'types' ? ASSUMED_TYPE_COUNT : ASSUMED_LIST_LENGTH
}

// The next two functions do not recurse, because their purpose is to protect the code that does.

const isListOrObject = (value: unknown): value is object => typeof value === 'object' && value !== null

/** Measures the nesting of the deepest variable, and stops counting at `limit` + 1. */
export function measureVariableDepth(variables: Readonly<Record<string, unknown>>, limit: number): number {
  let depth = 0
  let level = Object.values(variables).filter(isListOrObject)
  while (level.length > 0 && depth <= limit) {
    depth += 1
    level = level.flatMap((each) => Object.values(each).filter(isListOrObject))
  }
  return depth
}

/** Measures the nesting of the deepest value that is written in the query. */
export function measureLiteralDepth(document: DocumentNode): number {
  let [depth, deepest] = [0, 0]
  const nesting = {
    enter() {
      depth += 1
      deepest = Math.max(deepest, depth)
    },
    leave() {
      depth -= 1
    },
  }
  visit(document, { ListValue: nesting, ObjectValue: nesting })
  return deepest
}

/** The response repeats an alias in every row. */
export function measureLongestAlias(document: DocumentNode): number {
  let longest = 0
  visit(document, {
    Field({ alias }) {
      longest = Math.max(longest, alias?.value.length ?? 0)
    },
  })
  return longest
}

/** Lists the fields that a selection has itself or through fragments, whichever types those are on. */
export function listSelectedFields(
  set: SelectionSetNode | undefined,
  getFragment: (name: string) => FragmentDefinitionNode | undefined,
): FieldNode[] {
  const expandFragment = (node: SelectionNode) => {
    if (node.kind === Kind.FIELD) return []
    const fragment = node.kind === Kind.FRAGMENT_SPREAD ? getFragment(node.name.value) : node
    return fragment?.selectionSet.selections ?? []
  }
  return [...reachable(set?.selections ?? [], expandFragment)].filter((node) => node.kind === Kind.FIELD)
}

/** Counts how often an operation runs its most repeated `isAttempt` mutation. */
export function countAttempts({ schema, fragments, definition }: Operation): number {
  if (definition.operation !== OperationTypeNode.MUTATION) return 0
  const mutations = schema.getMutationType()?.getFields()
  const attempts = listSelectedFields(definition.selectionSet, (name) => fragments.get(name)).filter(
    ({ name }) => mutations?.[name.value]?.extensions.isAttempt,
  )
  // Fields with the same name in the response are merged, and run once.
  const distinct = uniqBy(attempts, ({ alias, name }) => (alias ?? name).value)
  return Math.max(0, ...Object.values(countBy(distinct, ({ name }) => name.value)))
}
