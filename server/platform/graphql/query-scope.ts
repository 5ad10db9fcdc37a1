import { Semaphore } from 'es-toolkit'
import { getOperationAST, GraphQLError, OperationTypeNode } from 'graphql'
import type { Plugin } from 'graphql-yoga'
import type { Context } from './context.ts'

/** However many fields a query has, other requests wait behind only a few of its statements. */
const CONNECTIONS_PER_QUERY = 4

/** Cancels the statements of a query whose client has left. A mutation goes on, or it could end half done. */
export const scopeQueries: Plugin<Context> = {
  onExecute({ args: { document, operationName, contextValue }, executeFn, setExecuteFn }) {
    if (getOperationAST(document, operationName)?.operation !== OperationTypeNode.QUERY) return
    const { app, caller } = contextValue
    const scope = { signal: caller.disconnected, slots: [new Semaphore(CONNECTIONS_PER_QUERY)] }
    setExecuteFn(async (args) => {
      const result = await app.db.runInScope(scope, () => executeFn(args))
      // The errors of cancelled statements are no faults, so they must not reach the log.
      return scope.signal.aborted ? { errors: [new GraphQLError('The client has left.')] } : result
    })
  },
}
