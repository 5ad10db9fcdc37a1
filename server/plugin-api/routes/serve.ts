import type { IncomingMessage, ServerResponse } from 'node:http'
import { uniq } from 'es-toolkit'
import { recordRoute } from '../../audit-log/routes.ts'
import type { App } from '../../platform/app.ts'
import { Refusal } from '../../platform/errors.ts'
import { createContext, type Authenticate, type Context } from '../../platform/graphql/context.ts'
import { httpCaller } from '../../platform/http/caller.ts'
import { handleCors } from '../../platform/http/cors.ts'
import { readBody, sendFetchResponse } from '../../platform/http/fetch.ts'
import type { Api } from '../../platform/http/graphql.ts'
import { FOREIGN_ORIGIN, isForeignWithoutToken } from '../../platform/http/origin.ts'
import { ownUrl } from '../../platform/http/redirects.ts'
import { LimitError } from '../../platform/limits/errors.ts'
import { matchRoutes, type RouteMatch } from '../../platform/plugins/routes.ts'
import { findGuardFailure } from '../guard.ts'
import { callForRequest } from '../request-call.ts'
import { chooseLanguage } from '../translations.ts'
import { createErrorResponse, createGuardResponse, createLimitResponse } from './error-responses.ts'

/** If a page forgets to escape a name, this policy keeps the name from running as a script. A route may override it. */
const CONTENT_SECURITY_POLICY =
  "default-src 'self'; object-src 'none'; base-uri 'none'; frame-ancestors 'none'"

const hasSafeMethod = ({ method }: IncomingMessage) => method === 'GET' || method === 'HEAD'

/**
 * A link from another site opens a page with the user's session. That site's scripts, images and forms do not get
 * the session.
 */
const isLinkNavigation = (request: IncomingMessage) =>
  hasSafeMethod(request) && (request.headers['sec-fetch-mode'] ?? 'navigate') === 'navigate'

async function handleRoute(
  context: Context,
  { route, params }: RouteMatch,
  request: IncomingMessage,
): Promise<Response> {
  const { headers, disconnected: signal } = context.caller
  const access = hasSafeMethod(request) ? 'read' : 'write'
  if (!hasSafeMethod(request) && isForeignWithoutToken(context.caller)) {
    return createErrorResponse(headers, 403, {
      code: FOREIGN_ORIGIN.extensions.code,
      message: FOREIGN_ORIGIN.message,
    })
  }
  const url = ownUrl(context) + request.url
  const guardFailure = await findGuardFailure(context, route.guard, access)

  async function respond(): Promise<Response> {
    if (guardFailure) {
      return createGuardResponse(
        context,
        route,
        guardFailure,
        hasSafeMethod(request) ? url : headers.get('referer'),
      )
    }

    const body = hasSafeMethod(request) ? null : await readBody(request, context.app.config.limits)
    const fetchRequest = new Request(url, { method: request.method ?? 'GET', headers, body, signal })
    const language = await chooseLanguage(context, [route.plugin])
    const response = await callForRequest(
      context,
      { plugin: route.plugin, part: `route ${route.name}`, access, canLogIn: true },
      (call) =>
        route.definition.handle(fetchRequest, {
          ...call,
          signal: AbortSignal.any([call.signal, signal]),
          params,
          language,
        }),
    )
    if (typeof response?.status !== 'number') throw new Error('A route must return a Response')
    return response
  }

  if (hasSafeMethod(request)) return respond()
  return recordRoute(
    context,
    { action: `${request.method} ${route.name}`, isDenied: Boolean(guardFailure) },
    respond,
  )
}

/** Serves the plugins' routes. The handler returns false if no route matches the path. */
export const pluginRoutes =
  (app: App, authenticate: Authenticate): Api['fallback'] =>
  async (request: IncomingMessage, response: ServerResponse) => {
    const matches = matchRoutes(app.plugins.routes, request.url ?? '')
    if (matches.length === 0) return false
    const methods = uniq(matches.flatMap(({ route }) => route.methods))
    if (handleCors(app.config, request, response, methods)) return true
    const match = matches.find(({ route }) => route.methods.includes(request.method ?? ''))
    if (!match) {
      response.writeHead(405, { allow: methods.join(', ') }).end()
      return true
    }

    const caller = httpCaller(app.config, request, response, { expectsOtherSites: isLinkNavigation(request) })
    // A public read, such as of a script, has its own rate limit for each route, so API requests cannot use it up.
    const isPublicRead = hasSafeMethod(request) && match.route.guard === 'public'
    const admitRequest = async () => {
      app.rateLimiter.countAddress(caller.address, isPublicRead ? match.route.name : undefined)
      return createContext(app, authenticate, caller, { isCounted: isPublicRead })
    }
    const result = await admitRequest()
      .then((context) => handleRoute(context, match, request))
      .catch((error: unknown) => {
        if (error instanceof LimitError) return createLimitResponse(caller.headers, error)
        if (error instanceof Refusal) return createErrorResponse(caller.headers, 400, ...error.problems)
        const { plugin, name } = match.route
        if (!caller.disconnected.aborted)
          app.log.error({ err: error, plugin: plugin.id, route: name }, 'A route failed')
        const message = 'Something went wrong. The log has the details.'
        return createErrorResponse(caller.headers, 500, { code: 'internal_error', message })
      })
    response.setHeader('content-security-policy', CONTENT_SECURITY_POLICY)
    await sendFetchResponse(result, response)
    return true
  }
