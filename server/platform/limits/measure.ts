// Measures the size of a GraphQL operation. queries.ts compares the results with the limits.
import { countBy, uniqBy } from 'es-toolkit'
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
} from 'graphql'
import { reachable } from '../graph.ts'

/** The assumed length of a list that is not paginated. */
const ASSUMED_LIST_LENGTH = 5
/** The assumed number of types in the schema, so that aliases cannot request the whole schema hundreds of times. */
const ASSUMED_TYPE_COUNT = 50

/** The size of an operation, as if its fragments were written out. */
interface OperationSize {
  readonly depth: number
  readonly aliases: number
  /** An estimate of the number of values in the response. */
  readonly cost: number
  readonly largestPage: number
  /** If this is false, the size is the same for every request with this operation. */
  readonly readsVariables: boolean
}

/**
 * `rowCost` is the cost for each row of the enclosing page. It is kept apart because a fragment cannot know the
 * page's size.
 */
type SelectionSize = OperationSize & { readonly rowCost: number }

const EMPTY_SIZE: SelectionSize = {
  depth: 0,
  aliases: 0,
  cost: 0,
  rowCost: 0,
  largestPage: 0,
  readsVariables: false,
}

const combineSiblings = (one: SelectionSize, other: SelectionSize): SelectionSize => ({
  depth: Math.max(one.depth, other.depth),
  aliases: one.aliases + other.aliases,
  cost: one.cost + other.cost,
  rowCost: one.rowCost + other.rowCost,
  largestPage: Math.max(one.largestPage, other.largestPage),
  readsVariables: one.readsVariables || other.readsVariables,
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

  function measurePage({ arguments: given }: FieldNode): SelectionSize {
    const first = given?.find(({ name }) => name.value === 'first')?.value
    const variable = first?.kind === Kind.VARIABLE ? first.name.value : undefined
    const literal = variable ? defaults.get(variable) : first
    const sent = variable && Object.hasOwn(variables, variable) ? variables[variable] : undefined
    const size = sent === undefined && literal?.kind === Kind.INT ? Number(literal.value) : sent
    const largestPage = typeof size === 'number' ? size : defaultPageSize
    return { ...EMPTY_SIZE, largestPage, readsVariables: variable !== undefined }
  }

  function measureField(node: FieldNode, parent: GraphQLNamedType | undefined): SelectionSize {
    const field = isCompositeType(parent) ? schema.getField(parent, node.name.value) : undefined
    const inner = measureSelectionSet(node.selectionSet, field && getNamedType(field.type))
    const part = { ...inner, depth: inner.depth + 1, aliases: inner.aliases + (node.alias ? 1 : 0) }

    if (field?.args.some(({ extensions }) => extensions.isPageSize)) {
      const page = measurePage(node)
      // Rows are read even if no field of theirs is selected, and a page size of 0 must not hide the cost below it.
      const cost = 1 + inner.cost + Math.max(1, page.largestPage) * Math.max(1, inner.rowCost)
      return combineSiblings({ ...part, cost, rowCost: 0 }, page)
    }
    const length = field && node.selectionSet ? estimateListLength(field) : 1
    if (length === 'page') return { ...part, cost: 0, rowCost: 1 + inner.cost + inner.rowCost }
    return { ...part, cost: length * (1 + inner.cost), rowCost: length * inner.rowCost }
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

  const { rowCost, ...whole } = measureSelectionSet(
    definition.selectionSet,
    schema.getRootType(definition.operation) ?? undefined,
  )
  // A plugin's type may be shaped like a page without being one.
  return { ...whole, cost: whole.cost + rowCost * ASSUMED_LIST_LENGTH }
}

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

/** Counts how often an operation runs its most repeated `isAttempt` mutation. */
export function countAttempts({ schema, fragments, definition }: Operation): number {
  if (definition.operation !== OperationTypeNode.MUTATION) return 0
  const expandFragment = (node: SelectionNode) => {
    if (node.kind === Kind.FIELD) return []
    const fragment = node.kind === Kind.FRAGMENT_SPREAD ? fragments.get(node.name.value) : node
    return fragment?.selectionSet.selections ?? []
  }
  const mutations = schema.getMutationType()?.getFields()
  const attempts = [...reachable(definition.selectionSet.selections, expandFragment)]
    .filter((node) => node.kind === Kind.FIELD)
    .filter(({ name }) => mutations?.[name.value]?.extensions.isAttempt)
  // Fields with the same name in the response are merged, and run once.
  const distinct = uniqBy(attempts, ({ alias, name }) => (alias ?? name).value)
  return Math.max(0, ...Object.values(countBy(distinct, ({ name }) => name.value)))
}
