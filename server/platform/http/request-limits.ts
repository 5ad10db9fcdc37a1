import type { IncomingMessage, ServerResponse } from 'node:http'
import { finished } from 'node:stream'
import type { Plugin } from 'graphql-yoga'
import type { App } from '../app.ts'
import type { Caller, Context } from '../graphql/context.ts'
import type { LimitError } from '../limits/errors.ts'
import { assertDeclaredSize, readBody } from './fetch.ts'
import { replyWithText } from './reply.ts'

/** For an HTTP request, Yoga adds Node's request and response to the context that it is given. */
interface ServerContext {
  readonly caller: Caller
  readonly req?: IncomingMessage
  readonly res?: ServerResponse
}

/** Limits GraphQL over HTTP: the rate of an address, the size of a body, and event streams. */
export function limitRequests({
  rateLimiter,
  config: { limits },
}: App): Plugin<Context & ServerContext, ServerContext> {
  return {
    onRequestParse({ serverContext: { caller, req }, requestParser, setRequestParser, fetchAPI }) {
      rateLimiter.countAddress(caller.address)
      if (req) assertDeclaredSize(req, limits)
      // Node enforces the length that a client declares, so only a body without a declared length must be counted.
      if (!req?.headers['transfer-encoding'] || !requestParser) return
      setRequestParser(async ({ url, method, headers }) => {
        const body = await readBody(req, limits)
        return requestParser(new fetchAPI.Request(url, { method, headers, body }))
      })
    },

    onSubscribe({ context }) {
      if (!context.res) return
      for (const kind of ['sockets', 'subscriptions'] as const) {
        finished(context.res, rateLimiter.acquireSlot(kind, context))
      }
    },
  }
}

/** Replies in plain text, for paths whose response a browser shows directly. */
export function replyWithLimitError(
  response: ServerResponse,
  { status, headers, summary }: LimitError,
): void {
  replyWithText(response.setHeaders(new Headers(headers)), status, summary)
}
