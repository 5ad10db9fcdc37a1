// A round trip through another site, as in OAuth. Its state is bound to the browser, works once and expires.
import type { Json, RedirectFlow } from '@muster-auth/sdk'
import { refuse } from '../errors.ts'
import type { Context } from '../graphql/context.ts'
import { markUsed } from '../limits/throttle.ts'
import { hashSecret, randomSecret } from '../secrets.ts'
import { addMilliseconds, MINUTE } from '../time.ts'
import { clearCookieHeader, cookieHeader, requireCookieSetter, readCookie } from './cookies.ts'
import { resolveDestination, ownUrl, addErrorParameter, type RedirectRoute } from './redirects.ts'

const LIFETIME_MS = 10 * MINUTE

/** Browsers drop a cookie of more than 4,096 bytes, and the flow's cookie also holds a long `next`. */
const MAX_DATA_BYTES = 1000

/** This is stored encrypted in a cookie, so that flows that are never finished cost the server nothing. */
interface PendingFlow extends RedirectFlow {
  readonly next: string
  readonly userId: number | null
  readonly isLoginOld?: boolean | undefined
  readonly expiresAt: number
}

export interface FlowOptions {
  /** The path of the `flowCallback` to which the browser returns. */
  readonly callbackPath: string
  /** Another path at which that callback is served. The other site is given this one. */
  readonly aliasPath?: string | undefined
  /** Where the user wants to end up. It is ignored if it is on a foreign site. */
  readonly next?: string | null | undefined
  /**
   * The user whose account the flow is for. They must still be logged in when the browser returns. Set this only
   * from a mutation, because another site can start a GET request.
   */
  readonly userId?: number
  /** Whether that user had not logged in recently when the flow began. */
  readonly isLoginOld?: boolean
  readonly data?: Json | undefined
}

// Each flow has its own cookie, so that two tabs do not overwrite each other's flow.
const flowCookieName = (state: string) => `flow_${hashSecret(state).slice(0, 12)}`

/** Returns the data as it will come back from the cookie, so that both ends of a flow see the same. */
function copyData(data: Json): Json {
  const json = JSON.stringify(data)
  const bytes = Buffer.byteLength(json)
  if (bytes > MAX_DATA_BYTES)
    throw new RangeError(`The data of a flow may have ${MAX_DATA_BYTES} bytes as JSON, but it has ${bytes}`)
  return JSON.parse(json)
}

/** Binds a new flow to the caller's browser, and returns the URL at the other site, which `buildUrl` builds. */
export async function beginFlow(
  context: Context,
  { callbackPath, aliasPath = callbackPath, next, userId, isLoginOld, data }: FlowOptions,
  buildUrl: (flow: RedirectFlow) => Promise<string>,
): Promise<string> {
  const { app, caller } = context
  const setCookie = requireCookieSetter(caller)
  const flow = {
    callbackUrl: ownUrl(context) + aliasPath,
    state: randomSecret(),
    secret: randomSecret(),
    ...(data !== undefined && { data: copyData(data) }),
  }
  const pending: PendingFlow = {
    ...flow,
    next: resolveDestination(context, 'afterLogin', next),
    userId: userId ?? null,
    isLoginOld,
    expiresAt: addMilliseconds(app.now(), LIFETIME_MS).getTime(),
  }
  const url = await buildUrl(flow)
  const encrypted = app.vault.encrypt(`flow ${callbackPath}`, JSON.stringify(pending))
  setCookie(cookieHeader(app.config, caller, flowCookieName(flow.state), encrypted, LIFETIME_MS))
  return url
}

/** What a browser brings back from the other site, after its state has been verified. */
export interface FlowResult {
  readonly flow: RedirectFlow
  readonly parameters: URLSearchParams
  readonly userId: number | null
  readonly isLoginOld: boolean
  readonly next: string
}

/**
 * Creates the route at which a flow ends. `complete` may return another destination than `next`. If it throws, the
 * browser is redirected with the error's code.
 */
export const flowCallback = (
  path: string,
  complete: (context: Context, result: FlowResult) => Promise<string | void>,
): RedirectRoute => ({
  path,
  async handle(context, parameters) {
    const { app, caller, actor } = context
    const state = parameters.get('state') ?? ''
    const decrypted = app.vault.decrypt(
      `flow ${path}`,
      readCookie(app.config, caller, flowCookieName(state)) ?? '',
    )
    const {
      next,
      userId,
      isLoginOld = false,
      expiresAt,
      ...flow
    }: PendingFlow = JSON.parse(decrypted ?? refuseInvalidState())
    caller.setCookie?.(clearCookieHeader(app.config, caller, flowCookieName(state)))
    try {
      if (flow.state !== state || expiresAt <= app.now().getTime()) refuseInvalidState()
      if (userId !== null && userId !== actor.userId) refuse('unauthenticated', 'Log in, and start again.')
      if (!(await markUsed(app, `flow ${state}`, new Date(expiresAt)))) refuseInvalidState()
      return (await complete(context, { flow, parameters, userId, isLoginOld, next })) ?? next
    } catch (error) {
      return addErrorParameter(app, next, error)
    }
  },
})

function refuseInvalidState(): never {
  refuse('invalid_state', 'This was begun in another browser, has expired or has been used. Start again.')
}
