import type { Awaitable, Plugin, RequestContext } from '@muster-auth/sdk'
import { hasPermission } from '../platform/access/actor.ts'
import type { Context } from '../platform/graphql/context.ts'
import { createSessionControl } from './context/session.ts'

interface RequestCall {
  readonly plugin: Plugin
  readonly part: string
  /** A read is cancelled if its client leaves. A write goes on, or it could end half done. */
  readonly access: 'read' | 'write'
  /** Whether the plugin may log the browser in and out. By default, only a write may. */
  readonly canLogIn?: boolean
}

/** Calls a plugin's resolver or route on behalf of the caller of a request. */
export function callForRequest<Result>(
  request: Context,
  { plugin, part, access, canLogIn = access === 'write' }: RequestCall,
  work: (context: RequestContext) => Awaitable<Result>,
): Promise<Result> {
  const { app, actor } = request
  const { userId, name: username } = actor
  const caller: RequestContext['caller'] =
    userId === null ? null : { userId: String(userId), username, can: (name) => hasPermission(actor, name) }
  const options = {
    part,
    request,
    onBehalfOf: actor,
    timeoutMs: app.config.timeouts.pluginRequestMs,
    signal: access === 'read' ? request.caller.disconnected : undefined,
  }
  const session = createSessionControl(request, plugin, { canLogIn, canLink: access === 'write' })
  return app.plugins.call(plugin, options, (context) => work({ ...context, caller, session }))
}
