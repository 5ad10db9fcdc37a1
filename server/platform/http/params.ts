import { isPlainObject } from 'es-toolkit'
import type { GraphQLParams, Plugin } from 'graphql-yoga'
import type { PersistedQueries } from './persisted-queries.ts'

/**
 * Brings a request into the form that the limits and the executor read, on every transport. Some clients send an
 * empty `operationName` for an operation that has no name.
 */
export const completeParams = (persistedQueries: PersistedQueries, params: GraphQLParams): GraphQLParams => ({
  ...params,
  query: persistedQueries.resolve(params),
  operationName: params.operationName === '' ? undefined : params.operationName,
})

export const prepareParams = (persistedQueries: PersistedQueries): Plugin => ({
  onParams({ params, setParams }) {
    // Yoga refuses any other body in its next step.
    if (isPlainObject(params)) setParams(completeParams(persistedQueries, params))
  },
  // A query is kept only when it is valid and within all limits, so refused requests push no query out of the cache.
  onExecute: ({ args }) => persistedQueries.remember(args.contextValue.params),
  onSubscribe: ({ args }) => persistedQueries.remember(args.contextValue.params),
})
