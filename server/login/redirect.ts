import type { SessionControl } from '@muster-auth/sdk'
import { assertRecentLogin, hasOldLogin } from '../accounts/recent-login.ts'
import { refuse } from '../platform/errors.ts'
import type { Context } from '../platform/graphql/context.ts'
import { beginFlow, type FlowOptions } from '../platform/http/redirect-flows.ts'
import { callBackend, getBackendSupporting, toRequestDetails, type Backend } from './backends.ts'

export const getLoginPath = ({ id }: Backend): string => `/auth/${id}/login`

export const getCallbackPath = ({ id }: Backend): string => `/auth/${id}/callback`

/** Returns the URL of the login page on a backend's site. With a `userId`, the identity is linked to that user. */
export function beginRedirect(
  context: Context,
  backend: Backend,
  options: Omit<FlowOptions, 'callbackPath' | 'aliasPath'>,
): Promise<string> {
  const aliasPath = backend.definition.redirect?.callbackPaths?.[0]
  return beginFlow(context, { ...options, callbackPath: getCallbackPath(backend), aliasPath }, (flow) =>
    callBackend(
      context.app,
      backend,
      toRequestDetails(context.caller),
      { during: 'authenticate' },
      async (backendContext) => {
        const url = await backend.definition.redirect?.begin(flow, backendContext)
        return new URL(url ?? '').href
      },
    ),
  )
}

/** Refuses API tokens, because a login method that a token added would stay valid after the token has expired. */
export function requireSessionUserId({ actor: { credential, userId } }: Context): number {
  if (credential?.kind === 'session' && userId !== null) return userId
  return refuse('session_required', 'Log in to link an identity. An API token cannot.')
}

/** Like `beginRedirect`, for an identity that the caller wants on their own account. */
export function beginLink(
  context: Context,
  backendId: string,
  { next, data, allowsOlderLogin }: Parameters<SessionControl['beginLink']>[1] = {},
): Promise<string> {
  const { app, actor } = context
  const backend = getBackendSupporting(app, backendId, 'redirect')
  if (!allowsOlderLogin) assertRecentLogin(app, actor)
  const userId = requireSessionUserId(context)
  return beginRedirect(context, backend, { next, data, userId, isLoginOld: hasOldLogin(app, actor) })
}
