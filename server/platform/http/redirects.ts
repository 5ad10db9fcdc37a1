import type { IncomingMessage, ServerResponse } from 'node:http'
import type { App } from '../app.ts'
import { refusalCode } from '../errors.ts'
import { createContext, type Authenticate, type Context } from '../graphql/context.ts'
import { LimitError } from '../limits/errors.ts'
import { httpCaller } from './caller.ts'
import { isAllowedOrigin } from './origin.ts'
import { isHttps } from './proxy.ts'

/**
 * A path that redirects a browser. Any site can send a browser there with its cookies, so the route must change
 * nothing without proof that the user intended it. redirect-flows.ts provides that proof.
 */
export interface RedirectRoute {
  readonly path: string
  /** Returns where to go next. */
  handle(context: Context, parameters: URLSearchParams): Promise<string>
}

export type AppRequest = Pick<Context, 'app' | 'caller'>

const MAX_DESTINATION_LENGTH = 1500

/**
 * Returns the server's URL, without a trailing slash. Without `publicUrl`, it is the URL that this browser used, to
 * which its cookies belong.
 */
export function ownUrl({ app, caller }: AppRequest): string {
  const { publicUrl } = app.config
  const scheme = isHttps(app.config, caller.headers) ? 'https' : 'http'
  const guess = URL.parse(`${scheme}://${caller.headers.get('host')}`)?.origin ?? 'http://localhost'
  return publicUrl ?? guess
}

/**
 * Returns `wanted` as an absolute URL if it is on this server or on an allowed origin. Otherwise it returns the
 * destination from the settings.
 */
export function resolveDestination(
  request: AppRequest,
  setting: 'afterLogin' | 'afterLogout',
  wanted?: string | null,
): string {
  const { config } = request.app
  const own = new URL(`${ownUrl(request)}/`)
  const base = config.frontend.url ?? own
  const url = wanted ? URL.parse(wanted, base) : null
  const isSafe =
    url &&
    /^https?:$/.test(url.protocol) &&
    (url.origin === own.origin || isAllowedOrigin(config, url.origin)) &&
    url.href.startsWith(`${url.origin}/`) &&
    url.href.length <= MAX_DESTINATION_LENGTH
  return isSafe ? url.href : new URL(config.sessions[setting] ?? '', base).href
}

/** Adds an error's code to a URL as the parameter `error`, and logs the error if it is unexpected. */
export function addErrorParameter({ log }: App, target: string, error: unknown): string {
  const code = refusalCode(error)
  if (!code) log.error({ err: error }, 'A request failed')
  const url = new URL(target)
  url.searchParams.set('error', code ?? 'internal_error')
  return url.href
}

export async function serveRedirect(
  app: App,
  authenticate: Authenticate,
  route: RedirectRoute,
  request: IncomingMessage,
  response: ServerResponse,
): Promise<void> {
  if (request.method !== 'GET') return void response.writeHead(405, { allow: 'GET' }).end()
  const caller = httpCaller(app.config, request, response, { expectsOtherSites: true })
  app.rateLimiter.countAddress(caller.address)
  const parameters = new URLSearchParams(request.url?.slice(route.path.length))
  const location = await createContext(app, authenticate, caller)
    .then((context) => route.handle(context, parameters))
    .catch((error: unknown) => {
      if (error instanceof LimitError) throw error
      return addErrorParameter(
        app,
        resolveDestination({ app, caller }, 'afterLogin', parameters.get('next')),
        error,
      )
    })
  response.writeHead(302, { location, 'referrer-policy': 'no-referrer' }).end()
}
