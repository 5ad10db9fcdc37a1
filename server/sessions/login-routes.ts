import { attemptLogin } from '../login/attempt.ts'
import { fetchIdentity, pluginBackends, type Backend } from '../login/chain.ts'
import { completeLogin, invalidCredentials, requestOf } from '../login/login.ts'
import { beginRedirect, getCallbackPath, getLoginPath } from '../login/redirect.ts'
import type { App } from '../platform/app.ts'
import type { Context } from '../platform/graphql/context.ts'
import { flowCallback, type FlowResult } from '../platform/http/flows.ts'
import type { RedirectRoute } from '../platform/http/redirects.ts'
import { startSession } from './lifecycle.ts'

async function complete(
  context: Context,
  backend: Backend,
  { flow, parameters, userId }: FlowResult,
): Promise<void> {
  const { app } = context
  const request = requestOf(context.caller)
  const { user } = await attemptLogin(
    app,
    { identifier: undefined, backendId: backend.id, request },
    async () => {
      const answer = await fetchIdentity(app, backend, request, (own) =>
        backend.definition.redirect?.complete(parameters, flow, own),
      )
      return completeLogin(app, backend, request, answer ?? invalidCredentials(), userId ?? undefined)
    },
  )
  if (userId === null) await startSession(context, user, backend.id, user.sessionGeneration)
}

export const backendRoutes = (app: App): RedirectRoute[] =>
  pluginBackends(app)
    .filter(({ definition }) => definition.redirect)
    .flatMap((backend): RedirectRoute[] => [
      {
        path: getLoginPath(backend),
        handle: (context, parameters) => beginRedirect(context, backend, { next: parameters.get('next') }),
      },
      flowCallback(getCallbackPath(backend), (context, arrival) => complete(context, backend, arrival)),
    ])
