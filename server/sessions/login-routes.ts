import { listPluginBackends, type Backend } from '../login/backends.ts'
import { checkRedirectCallback } from '../login/login.ts'
import { beginRedirect, getCallbackPath, getLoginPath } from '../login/redirect.ts'
import type { App } from '../platform/app.ts'
import type { Context } from '../platform/graphql/context.ts'
import { flowCallback, type FlowResult } from '../platform/http/redirect-flows.ts'
import type { RedirectRoute } from '../platform/http/redirects.ts'
import { finishLogin } from './login-steps.ts'

async function handleCallback(context: Context, backend: Backend, result: FlowResult): Promise<string> {
  const login = await checkRedirectCallback(context.app, context.caller, backend, result)
  // A flow with a user only links an identity, and that user is logged in already.
  return result.userId === null ? (await finishLogin(context, login, result.next)).redirectTo : result.next
}

/** The login route and the callback route of each backend that redirects to another site. */
export const backendRoutes = (app: App): RedirectRoute[] =>
  listPluginBackends(app)
    .filter(({ definition }) => definition.redirect)
    .flatMap((backend): RedirectRoute[] => [
      {
        path: getLoginPath(backend),
        handle: (context, parameters) => beginRedirect(context, backend, { next: parameters.get('next') }),
      },
      flowCallback(getCallbackPath(backend), (context, result) => handleCallback(context, backend, result)),
    ])
