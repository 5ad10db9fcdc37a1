import type { Context } from '../platform/graphql/context.ts'
import { beginFlow } from '../platform/http/redirect-flows.ts'
import { callBackend, toRequestDetails, type Backend } from './backends.ts'

export const getLoginPath = ({ id }: Backend): string => `/auth/${id}/login`

export const getCallbackPath = ({ id }: Backend): string => `/auth/${id}/callback`

/** Returns the URL of the login page on a backend's site. With a `userId`, the identity is linked to that user. */
export function beginRedirect(
  context: Context,
  backend: Backend,
  options: { next?: string | null; userId?: number },
): Promise<string> {
  return beginFlow(context, { ...options, callbackPath: getCallbackPath(backend) }, (flow) =>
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
