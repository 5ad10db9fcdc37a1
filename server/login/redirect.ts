import type { Context } from '../platform/graphql/context.ts'
import { beginFlow } from '../platform/http/flows.ts'
import { callBackend, type Backend } from './chain.ts'
import { requestOf } from './login.ts'

export const loginPath = ({ id }: Backend): string => `/auth/${id}/login`

export const callbackPath = ({ id }: Backend): string => `/auth/${id}/callback`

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
