import type { Context } from '../platform/graphql/context.ts'
import { codeToActionResult, withAuditEntry, type ActionResult } from './entries.ts'

function responseToActionResult({ status }: Response): ActionResult {
  const code = `http_${status}`
  if (status < 400) return { outcome: 'succeeded' }
  if (status === 401 || status === 403) return { outcome: 'denied', code }
  return { outcome: status < 500 ? 'refused' : 'failed', code }
}

interface RouteCall {
  /**
   * The method and the route, such as `POST acme.vouch`. The path and the body are left out, as they may contain
   * secrets.
   */
  readonly action: string
  /**
   * Whether the guard denies the caller. The status does not always show this, because it may be a redirect to the
   * login page.
   */
  readonly isDenied: boolean
}

/** Answers a request to a plugin's route, and records the request in the audit log. */
export function recordRoute(
  { app, actor, caller }: Context,
  { action, isDenied }: RouteCall,
  respond: () => Promise<Response>,
): Promise<Response> {
  const denial = codeToActionResult(actor.userId === null ? 'unauthenticated' : 'forbidden')
  return withAuditEntry(
    app,
    { action, actor, address: caller.address, targets: [] },
    respond,
    async (response) => (isDenied ? denial : responseToActionResult(response)),
  )
}
