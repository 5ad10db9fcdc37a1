import { memoize } from 'es-toolkit'
import {
  execute,
  getOperationAST,
  parse,
  subscribe,
  validate,
  type ExecutionArgs,
  type GraphQLSchema,
} from 'graphql'
import type { App } from '../../../server/platform/app.ts'
import { createContext } from '../../../server/platform/graphql/context.ts'
import { maskError } from '../../../server/platform/graphql/errors.ts'
import { authenticate } from '../../../server/sessions/authenticate.ts'

export type RunQuery = (query: string) => Promise<{ data?: any; errors?: readonly any[] | undefined }>

/** Returns the first event of a subscription, or nothing if the stream comes to the end of the log without one. */
async function takeFirstEvent(args: ExecutionArgs & { contextValue: any }): Promise<any> {
  const { app } = args.contextValue
  const caughtUp = Promise.withResolvers<{ value: {} }>()
  const feed = {
    head: app.feed.head,
    read: app.feed.read.bind(app.feed),
    since: app.feed.since.bind(app.feed),
    wait: (position: number, ...rest) => (
      position >= feed.head && caughtUp.resolve({ value: {} }),
      app.feed.wait(position, ...rest)
    ),
  }
  args.contextValue.app = { ...app, feed }
  const stream: any = await subscribe(args)
  if (!stream.next) return stream
  const { value } = await Promise.race([stream.next(), caughtUp.promise])
  void stream.return()
  return value
}

/**
 * Runs queries and subscriptions on the schema itself, as whoever some headers authenticate. There are thousands, and HTTP would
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
      const document = parseAndValidate(query)
      const run = getOperationAST(document)?.operation === 'subscription' ? takeFirstEvent : execute
      const { data, errors } = await run({ schema, document, contextValue })
      return { data, errors: errors?.map((error) => maskError(error, app.log)) }
    }
  }
}
