import { memoize } from 'es-toolkit'
import { execute, parse, validate, type GraphQLSchema } from 'graphql'
import type { App } from '../../../server/platform/app.ts'
import { createContext } from '../../../server/platform/graphql/context.ts'
import { maskError } from '../../../server/platform/graphql/errors.ts'
import { authenticate } from '../../../server/sessions/authenticate.ts'

export type RunQuery = (query: string) => Promise<{ data?: any; errors?: readonly any[] | undefined }>

/**
 * Runs queries on the schema itself, as whoever some headers authenticate. There are thousands, and HTTP would
 * be most of their cost.
 */
export function createQueryRunnerFactory(app: App, schema: GraphQLSchema) {
  const parseAndValidate = memoize((query: string) => {
    const document = parse(query)
    const [error] = validate(schema, document)
    if (error) throw new Error(`${error.message} In ${query}`)
    return document
  })

  return async (given: Record<string, string>): Promise<RunQuery> => {
    const headers = new Headers(given)
    const caller = {
      address: '127.0.0.1',
      headers,
      isForeign: false,
      authorization: given.authorization,
      disconnect() {},
      disconnected: new AbortController().signal,
    }
    const actor = await authenticate(app, caller)
    return async (query) => {
      const contextValue = await createContext(app, async () => actor, caller)
      const { data, errors } = await execute({ schema, document: parseAndValidate(query), contextValue })
      return { data, errors: errors?.map((error) => maskError(error, app.log)) }
    }
  }
}
