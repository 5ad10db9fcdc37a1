import fc from 'fast-check'
import { buildSchema, getOperationAST, graphqlSync, isObjectType, parse } from 'graphql'
import { expect, test } from 'vitest'
import { collectFragments, measureOperation } from '../../server/platform/limits/measure.ts'

const DEFAULT_SIZE = 3

const schema = buildSchema(`
  type Query { id: ID, one: Query, list: [Query], page(first: Int): QueryConnection }
  type QueryConnection { total: Int, nodes: [Query] }`)
const query = schema.getType('Query')
if (isObjectType(query)) query.getFields().page!.args[0]!.extensions = { isPageSize: true }

/** Data in which every list is as long as the measurer supposes. */
const thing = {
  id: 1,
  one: () => thing,
  list: () => Array.from({ length: 5 }, () => thing),
  page: ({ first }) => ({ total: 1, nodes: Array.from({ length: first ?? DEFAULT_SIZE }, () => thing) }),
}

const { selections } = fc.letrec<any>((tie) => ({
  selections: fc.array(tie('selection'), { minLength: 1, maxLength: 2 }),
  selection: fc.oneof(
    { maxDepth: 3, depthSize: 'medium' },
    fc.record({ field: fc.constant('id') }),
    ...['one', 'list', 'page'].map((field) =>
      fc.record({
        field: fc.constant(field),
        size: fc.integer({ min: 1, max: 4 }),
        given: fc.constantFrom('literal', 'variable', 'default', 'null', 'absent'),
        wrapping: fc.constantFrom('none', 'inline', 'named'),
        inner: tie('selections'),
      }),
    ),
  ),
}))

/** Gives each field an alias, so that none are merged and the answer shows them all. */
function write(tree: any[]) {
  const [declared, fragments, variables] = [[] as string[], [] as string[], {}]
  let aliases = 0

  function wrap(text: string, type: string, wrapping: string) {
    if (wrapping !== 'named') return wrapping === 'inline' ? `... { ${text} }` : text
    return `...F${fragments.push(`fragment F${fragments.length + 1} on ${type} { ${text} }`)}`
  }
  function argument({ given, size }, name: string) {
    if (given === 'absent') return ''
    if (given === 'literal') return `(first: ${size})`
    declared.push(`$${name}: Int = ${given === 'default' ? size : 9}`)
    if (given !== 'default') variables[name] = given === 'null' ? null : size
    return `(first: $${name})`
  }
  function selection(node) {
    const name = `a${(aliases += 1)}`
    if (!node.inner) return `${name}: id`
    const inner = wrap(node.inner.map(selection).join(' '), 'Query', node.wrapping)
    if (node.field !== 'page') return `${name}: ${node.field} { ${inner} }`
    return `${name}: page${argument(node, name)} { ${wrap(`total nodes { ${inner} }`, 'QueryConnection', node.wrapping)} }`
  }

  const body = tree.map(selection).join(' ')
  const head = declared.length > 0 ? `(${declared.join()})` : ''
  return {
    source: `query ${head} { ${body} } ${fragments.join(' ')}`,
    variables,
    aliases,
    readsVariables: head !== '',
  }
}

const getChildren = (value: any): any[] => (typeof value === 'object' ? Object.values(value).flat() : [])
const valuesIn = (value: any): number =>
  getChildren(value).reduce((sum, child) => sum + 1 + valuesIn(child), 0)
const getDepth = (value: any): number =>
  Math.max(0, ...getChildren(value).map((child) => 1 + getDepth(child)))

test('a measure is the size of the real answer, however fragments and variables spell the query', () => {
  fc.assert(
    fc.property(selections, (tree: any) => {
      const { source, variables, ...written } = write(tree)
      const { data, errors } = graphqlSync({ schema, source, rootValue: thing, variableValues: variables })
      const document = parse(source)
      const operation = {
        schema,
        definition: getOperationAST(document)!,
        fragments: collectFragments(document),
      }

      expect(errors).toBeUndefined()
      expect(measureOperation(operation, variables, DEFAULT_SIZE)).toMatchObject({
        ...written,
        cost: valuesIn(data),
        depth: getDepth(data),
      })
    }),
    { seed: 2027, numRuns: 200 },
  )
})
