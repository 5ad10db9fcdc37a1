import { attemptLogin } from '../login/attempt.ts'
import { askBackend, callBackend, pluginBackends, type Backend } from '../login/chain.ts'
import { enter, invalidCredentials, requestOf } from '../login/login.ts'
import type { App } from '../platform/app.ts'
import type { User } from '../platform/database/generated/client.ts'
import type { Context } from '../platform/graphql/context.ts'
import { beginFlow, flowCallback, type Arrival } from '../platform/http/flows.ts'
import type { RedirectRoute } from '../platform/http/redirects.ts'

export const loginPath = ({ id }: Backend): string => `/auth/${id}/login`

const callbackPath = ({ id }: Backend) => `/auth/${id}/callback`

/** Returns the URL at which a backend's site logs somebody in. With a `userId`, the result is linked to that user. */
export function beginRedirect(
  context: Context,
  backend: Backend,
  options: { next?: string | null; userId?: number },
): Promise<string> {
  return beginFlow(context, { ...options, callbackPath: callbackPath(backend) }, (flow) =>
    callBackend(context.app, backend, requestOf(context.caller), async (own) => {
      const url = await backend.definition.redirect?.begin(flow, own)
      return new URL(url ?? '').href
    }),
  )
}

/** Sessions are built on backends, so the way to start one is handed in. */
type StartSession = (context: Context, user: User, backendId: string, generation: number) => Promise<unknown>

async function complete(
  context: Context,
  backend: Backend,
  startSession: StartSession,
  { flow, parameters, userId }: Arrival,
): Promise<void> {
  const { app } = context
  const request = requestOf(context.caller)
  const { user } = await attemptLogin(
    app,
    { identifier: undefined, backendId: backend.id, request },
    async () => {
      const answer = await askBackend(app, backend, request, (own) =>
        backend.definition.redirect?.complete(parameters, flow, own),
      )
      return enter(app, backend, request, answer ?? invalidCredentials(), userId ?? undefined)
    },
  )
  if (userId === null) await startSession(context, user, backend.id, user.sessionGeneration)
}

export const backendRoutes = (app: App, startSession: StartSession): RedirectRoute[] =>
  pluginBackends(app)
    .filter(({ definition }) => definition.redirect)
    .flatMap((backend): RedirectRoute[] => [
      {
        path: loginPath(backend),
        handle: (context, parameters) => beginRedirect(context, backend, { next: parameters.get('next') }),
      },
      flowCallback(callbackPath(backend), (context, arrival) =>
        complete(context, backend, startSession, arrival),
      ),
    ])
