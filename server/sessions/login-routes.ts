import { uniq } from 'es-toolkit'
import { listPluginBackends, type Backend } from '../login/backends.ts'
import { checkRedirectCallback } from '../login/login.ts'
import { beginRedirect, getCallbackPath, getLoginPath } from '../login/redirect.ts'
import type { App } from '../platform/app.ts'
import { SetupError } from '../platform/errors.ts'
import type { Context } from '../platform/graphql/context.ts'
import { flowCallback, type FlowResult } from '../platform/http/redirect-flows.ts'
import type { RedirectRoute } from '../platform/http/redirects.ts'
import { parsePattern, patternsOverlap } from '../platform/plugins/paths.ts'
import { finishLogin } from './login-steps.ts'

async function handleCallback(context: Context, backend: Backend, result: FlowResult): Promise<string> {
  const login = await checkRedirectCallback(context.app, context.caller, backend, result)
  // A flow with a user only links an identity, and that user is logged in already.
  return result.userId === null ? (await finishLogin(context, login, result.next)).redirectTo : result.next
}

/**
 * Lists the paths at which a backend's callback is served. The backend cannot do without the first of its own paths.
 * The others give way to plugins' routes, so that a backend's new version cannot break a working installation.
 */
function listCallbackPaths({ plugins, log }: App, backend: Backend): string[] {
  const standardPath = getCallbackPath(backend)
  const freePaths = backend.definition.redirect?.callbackPaths?.filter((path, index) => {
    const route = plugins.routes.values().find(({ pattern }) => patternsOverlap(pattern, parsePattern(path)))
    if (!route || path === standardPath) return true
    const message = `The callback path ${path} of the backend "${backend.id}" clashes with the route "${route.name}".`
    if (index === 0) throw new SetupError(message)
    log.warn(`${message} The route keeps it.`)
    return false
  })
  return uniq([standardPath, ...(freePaths ?? [])])
}

/** The login route and the callback routes of each backend that redirects to another site. */
export const backendRoutes = (app: App): RedirectRoute[] =>
  listPluginBackends(app)
    .filter(({ definition }) => definition.redirect)
    .flatMap((backend): RedirectRoute[] => {
      const callback = flowCallback(getCallbackPath(backend), (context, result) =>
        handleCallback(context, backend, result),
      )
      return [
        {
          path: getLoginPath(backend),
          handle: (context, parameters) => beginRedirect(context, backend, { next: parameters.get('next') }),
        },
        ...listCallbackPaths(app, backend).map((path) => ({ ...callback, path })),
      ]
    })
