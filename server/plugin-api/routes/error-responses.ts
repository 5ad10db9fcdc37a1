import type { Problem } from '@muster-auth/sdk'
import type { Context } from '../../platform/graphql/context.ts'
import { ownUrl } from '../../platform/http/redirects.ts'
import type { LimitError } from '../../platform/limits/errors.ts'
import { matchRoutes, type MountedRoute } from '../../platform/plugins/routes.ts'
import { GUARD_FAILURE_MESSAGES, type GuardFailure } from '../guard.ts'

/** The error code of each guard failure, and the setting that names the page on which a user can fix it. */
export const GUARD_FAILURES = {
  login: ['unauthenticated', 'loginRoute'],
  backends: ['backend_required', 'loginRoute'],
  mainCharacter: ['main_character_required', 'charactersRoute'],
  verifiedEmail: ['verified_email_required', 'emailsRoute'],
  verifiedPhone: ['verified_phone_required', 'phonesRoute'],
  permission: ['forbidden', undefined],
  scope: ['forbidden', undefined],
} as const satisfies Record<GuardFailure, unknown>

const acceptsHtml = (headers: Headers) => headers.get('accept')?.includes('text/html') ?? false

/** Responds with plain text to a browser. Other clients get JSON, with `errors` in the same form as a mutation. */
export function createErrorResponse(requestHeaders: Headers, status: number, ...errors: Problem[]): Response {
  const headers = new Headers(status === 401 ? [['www-authenticate', 'Bearer']] : [])
  return acceptsHtml(requestHeaders)
    ? new Response(errors.map(({ message }) => `${message}\n`).join(''), { status, headers })
    : Response.json({ errors }, { status, headers })
}

export function createLimitResponse(
  requestHeaders: Headers,
  { status, problem, headers }: LimitError,
): Response {
  const response = createErrorResponse(requestHeaders, status, problem)
  for (const [name, value] of Object.entries(headers)) response.headers.set(name, value)
  return response
}

/**
 * Responds to a caller whom a guard has rejected. A browser is redirected to the page on which the user can fix
 * the failure, and that page leads on to `next`. Other clients get an error.
 */
export function createGuardResponse(
  context: Context,
  { guard, definition }: MountedRoute,
  failure: GuardFailure,
  next: string | null,
): Response {
  const { app, caller } = context
  const { frontend } = app.config
  const [code, setting] = GUARD_FAILURES[failure]
  const path = setting && frontend[setting]
  // Without the console, the page may not exist, or it may be guarded too and cause a redirect loop.
  const hasPage = path && (frontend.url ?? matchRoutes(app.plugins.routes, path)[0]?.route.guard === 'public')
  const loginUrl = setting === 'loginRoute' ? definition.loginUrl : undefined
  if (!(loginUrl ?? hasPage) || !acceptsHtml(caller.headers) || caller.authorization) {
    return createErrorResponse(caller.headers, failure === 'login' ? 401 : 403, {
      code,
      message: GUARD_FAILURE_MESSAGES[failure],
    })
  }

  const baseUrl = ownUrl(context)
  const target = new URL(
    loginUrl?.replace(/^\//, () => `${baseUrl}/`) ?? (frontend.url?.replace(/\/+$/, '') ?? baseUrl) + path,
  )
  if (next?.startsWith(`${baseUrl}/`)) {
    target.searchParams.set(
      'next',
      frontend.url || !target.href.startsWith(`${baseUrl}/`)
        ? next
        : next.slice(new URL(baseUrl).origin.length),
    )
  }
  if (setting === 'loginRoute' && guard !== 'public' && guard.backends) {
    target.searchParams.set('backends', guard.backends.join(','))
  }
  return Response.redirect(target, 303)
}
