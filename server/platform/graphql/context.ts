import { RequestCache } from '@pothos/plugin-scope-auth'
import type { Actor } from '../access/actor.ts'
import type { App } from '../app.ts'
import { Batcher } from '../batcher.ts'

/** What the transport knows about a request. */
export interface Caller {
  /** The network address, by the word of proxies only if `trustProxy` names them. */
  readonly address: string
  readonly headers: Headers
  /** Whether a page of another site made the request. What a browser adds by itself then proves nothing. */
  readonly isForeign: boolean
  readonly authorization: string | undefined
  /** Absent on a WebSocket, where no response could carry a cookie, and for a foreign page. */
  readonly setCookie?: ((header: string) => void) | undefined
  /** Cuts the connection. */
  readonly disconnect: () => void
}

/** `earlier` is who the caller was found to be, when a long operation looks again. */
export type Authenticate = (app: App, caller: Caller, previousActor?: Actor) => Promise<Actor>

/** The state of one GraphQL operation. */
export interface Context {
  readonly app: App
  readonly caller: Caller
  readonly batcher: Batcher
  /** Looks at the caller's credentials again. */
  authenticate: () => Promise<Actor>
  actor: Actor
  hasMutated?: boolean
}

/** Finds out who is calling, and counts the request against them unless it has been counted in another way. */
export async function createContext(
  app: App,
  authenticate: Authenticate,
  caller: Caller,
  { isCounted = false } = {},
): Promise<Context> {
  const actor = await authenticate(app, caller)
  if (!isCounted) app.rateLimiter.countCaller({ actor, caller })
  return { app, caller, batcher: new Batcher(), authenticate: () => authenticate(app, caller, actor), actor }
}

/** Goes on as somebody else, after a login or a logout. `authenticate` takes the place of the request's credentials. */
export function setActor(context: Context, actor: Actor, authenticate: Context['authenticate']): void {
  Object.assign(context, { actor, authenticate })
  RequestCache.clearForContext(context)
}

/** Finds out again who is calling, and forgets what they were allowed. */
export async function refreshActor(context: Context): Promise<void> {
  setActor(context, await context.authenticate(), context.authenticate)
}

/** Answers many keys at once, in their order. */
export type BatchLoader<Key, Value> = (keys: readonly Key[], context: Context) => Promise<readonly Value[]>

/** Asks for one key, to be answered together with all that this operation asks of the same function. */
export function load<Key, Value>(context: Context, batch: BatchLoader<Key, Value>, key: Key): Promise<Value> {
  return context.batcher.loaderFor(batch, context).load(key)
}
