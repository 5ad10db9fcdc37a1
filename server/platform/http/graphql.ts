import type { IncomingMessage, ServerResponse } from 'node:http'
import { GraphQLError, type GraphQLSchema } from 'graphql'
import { createYoga, type GraphiQLOptions, type GraphQLParams, type Plugin } from 'graphql-yoga'
import type { App } from '../app.ts'
import { createContext, type Authenticate, type Caller, type Context } from '../graphql/context.ts'
import { maskError } from '../graphql/errors.ts'
import { scopeQueries } from '../graphql/query-scope.ts'
import { endSubscriptionOnInternalError } from '../graphql/subscription-errors.ts'
import { limitQueries } from '../limits/queries.ts'
import { sendEventIds } from './event-stream.ts'
import { renderGraphiQL } from './graphiql.ts'
import { FOREIGN_ORIGIN, isForeignWithoutToken } from './origin.ts'
import type { PageRoute } from './pages.ts'
import { completeParams, prepareParams } from './params.ts'
import { PersistedQueries } from './persisted-queries.ts'
import type { RedirectRoute } from './redirects.ts'
import { limitRequests } from './request-limits.ts'

export const GRAPHQL_PATH = '/graphql'
/** Clients that were written for Django add a slash. */
export const GRAPHQL_PATHS = [GRAPHQL_PATH, `${GRAPHQL_PATH}/`]

export interface Api {
  readonly schema: GraphQLSchema
  readonly authenticate: Authenticate
  readonly routes: readonly RedirectRoute[]
  readonly pages: readonly PageRoute[]
  /** Receives each request for a path that is not the server's own, and returns whether it has answered. */
  readonly fallback: (request: IncomingMessage, response: ServerResponse) => Promise<boolean>
  /** What GraphiQL shows when it opens. */
  readonly graphiql?: GraphiQLOptions | undefined
}

interface ServerContext {
  readonly caller: Caller
}

export type GraphQLHandler = ReturnType<typeof createGraphQLHandler>

export function createGraphQLHandler(app: App, { schema, authenticate, graphiql }: Api) {
  // This runs only when a request is known to be GraphQL, so that a link from another site still opens GraphiQL.
  const refuseForeignPages: Plugin<object, ServerContext> = {
    onRequestParse({ serverContext: { caller } }) {
      if (!isForeignWithoutToken(caller)) return
      const extensions = { ...FOREIGN_ORIGIN.extensions, http: { status: 403 } }
      throw new GraphQLError(FOREIGN_ORIGIN.message, { extensions })
    },
  }

  const persistedQueries = new PersistedQueries(app.config.persistedQueries)
  const yoga = createYoga<ServerContext, Context>({
    schema,
    graphqlEndpoint: GRAPHQL_PATH,
    context: ({ caller }) => createContext(app, authenticate, caller),
    maskedErrors: { maskError: (error) => maskError(error, app.log) },
    plugins: [
      refuseForeignPages,
      limitRequests(app),
      prepareParams(persistedQueries),
      limitQueries(app.config.limits),
      scopeQueries,
      endSubscriptionOnInternalError,
      sendEventIds,
    ],
    // `limitRequests` limits the size without piping every body through a counter.
    maxRequestBodySize: false,
    graphiql: app.config.graphiql && { title: 'Muster', ...graphiql },
    renderGraphiQL,
    cors: false,
    logging: false,
    landingPage: false,
    multipart: false,
    disposeOnProcessTerminate: false,
  })
  return { yoga, completeParams: (params: GraphQLParams) => completeParams(persistedQueries, params) }
}
