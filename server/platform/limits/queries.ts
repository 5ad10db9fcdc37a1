import {
  getOperationAST,
  GraphQLError,
  parse,
  type DocumentNode,
  type OperationDefinitionNode,
  type Source,
} from 'graphql'
import type { Plugin } from 'graphql-yoga'
import { errorMessage } from '../errors.ts'
import { defaultPageSize } from '../graphql/pagination.ts'
import { LimitError } from './errors.ts'
import {
  countAttempts,
  measureLiteralDepth,
  measureLongestAlias,
  measureVariableDepth,
  collectFragments,
  measureOperation,
} from './measure.ts'
import type { Limits } from './settings.ts'

/** graphql reads the query from its start to find the line of each error, so a longer query's errors get no lines. */
const MAX_LOCATED_QUERY_LENGTH = 10_000

/** graphql compares fields of the same name in pairs. When there are too many pairs, it gives up without saying why. */
const explainAbortedValidation = (error: GraphQLError): GraphQLError =>
  error.message === 'Validation aborted.'
    ? new GraphQLError('The query repeats the same fields too often to be checked. Ask for each once.')
    : error

/** Refuses a query that exceeds any limit, before it is validated and on every transport. */
export function limitQueries(limits: Limits): Plugin {
  // Yoga keeps the documents that it has parsed, so a query that is sent again is the same object.
  const passed = new WeakSet<OperationDefinitionNode>()
  const checkedDocuments = new WeakSet<DocumentNode>()

  /** Parsing, measuring and validating are recursive, and the token limit allows thousands of levels. */
  function catchStackOverflow<Result>(work: () => Result): Result {
    try {
      return work()
    } catch (error) {
      throw error instanceof RangeError ? new LimitError(limits, 'queryDepth') : error
    }
  }

  function parseWithLimits(source: string | Source): DocumentNode {
    const noLocation = (typeof source === 'string' ? source : source.body).length > MAX_LOCATED_QUERY_LENGTH
    try {
      return catchStackOverflow(() => parse(source, { maxTokens: limits.queryTokens, noLocation }))
    } catch (error) {
      const isTooLong = errorMessage(error).startsWith('Syntax Error: Document contains more than')
      throw isTooLong ? new LimitError(limits, 'queryTokens') : error
    }
  }

  function assertWithinLimit(name: keyof Limits, size: number): void {
    if (size <= limits[name]) return
    throw new LimitError(limits, name, { actual: Math.min(size, Number.MAX_SAFE_INTEGER) })
  }

  return {
    onParse: ({ setParseFn }) => setParseFn(parseWithLimits),

    onValidate({ params: { schema, documentAST }, context: { params }, validateFn, setValidationFn }) {
      setValidationFn((...args) =>
        catchStackOverflow(() => validateFn(...args)).map(explainAbortedValidation),
      )
      const variables = params.variables ?? {}
      if (measureVariableDepth(variables, limits.valueDepth) > limits.valueDepth) {
        throw new LimitError(limits, 'valueDepth')
      }
      const definition = getOperationAST(documentAST, params.operationName)
      if (!definition || passed.has(definition)) return
      const operation = { schema, definition, fragments: collectFragments(documentAST) }
      const size = catchStackOverflow(() => measureOperation(operation, variables, defaultPageSize(limits)))
      assertWithinLimit('queryDepth', size.depth)
      if (!checkedDocuments.has(documentAST)) {
        assertWithinLimit('valueDepth', measureLiteralDepth(documentAST))
        assertWithinLimit('aliasLength', measureLongestAlias(documentAST))
        checkedDocuments.add(documentAST)
      }
      assertWithinLimit('queryAliases', size.aliases)
      assertWithinLimit('pageSize', size.largestPage)
      assertWithinLimit('queryCost', size.cost)
      assertWithinLimit('argumentBytes', size.argumentBytes)
      assertWithinLimit('expensiveFields', size.expensiveFields)
      assertWithinLimit('attemptsPerRequest', countAttempts(operation))
      if (!size.readsVariables) passed.add(definition)
    },
  }
}
