import { RequestCache } from '@pothos/plugin-scope-auth'
import type { Actor } from '../access/actor.ts'
import type { App } from '../app.ts'
import { Batcher } from '../batcher.ts'
import { createQueue, type SerialQueue } from '../queue.ts'

/** Aliases and lists can ask for thousands of pages, and those must not take all the database's connections. */
const CONCURRENT_PAGE_READS = 3

/** What the transport knows about a request. */
export interface Caller {
  /** The client's network address. A proxy's headers count only if `trustProxy` lists the proxy. */
  readonly address: string
  readonly headers: Headers
  /**
   * Whether a page of another site made the request. If so, the credentials that a browser adds by itself, such as
   * cookies, prove nothing.
   */
  readonly isForeign: boolean
  /** The Authorization header, unless it holds a bearer token that is not Muster's. `headers` always has it. */
  readonly authorization: string | undefined
  /** The id of the last server-sent event that the client has received, if it is reconnecting. */
  readonly lastEventId?: string | undefined
  /** This is absent for a foreign page, and on a WebSocket, where no response could carry a cookie. */
  readonly setCookie?: ((header: string) => void) | undefined
  readonly disconnect: () => void
  /** Aborts if the client leaves before it has its answer. */
  readonly disconnected: AbortSignal
}

/** Identifies the caller. When a long operation checks again, `previousActor` is the result of the first check. */
export type Authenticate = (app: App, caller: Caller, previousActor?: Actor) => Promise<Actor>

/** The state of one GraphQL operation. */
export interface Context {
  readonly app: App
  readonly caller: Caller
  readonly batcher: Batcher
  /** Runs the statements that read or count a page, a few at a time. */
  readonly enqueuePageRead: SerialQueue
  /** Checks the caller's credentials again. */
  authenticate: () => Promise<Actor>
  actor: Actor
  hasMutated?: boolean
  /** In a subscription, the cursor of the event that is being sent, or before the first event that of the start. */
  streamPosition?: number
}

/** Authenticates the caller, and counts the request against their rate limit unless it is already counted. */
export async function createContext(
  app: App,
  authenticate: Authenticate,
  caller: Caller,
  { isCounted = false } = {},
): Promise<Context> {
  const actor = await authenticate(app, caller)
  if (!isCounted) app.rateLimiter.countCaller({ actor, caller })
  return {
    app,
    caller,
    batcher: new Batcher(),
    enqueuePageRead: createQueue(CONCURRENT_PAGE_READS),
    authenticate: () => authenticate(app, caller, actor),
    actor,
  }
}

/** Forgets the cached results of access checks. */
export const clearAccessCache = (context: Context): void => RequestCache.clearForContext(context)

/** Switches the actor after a login or a logout. `authenticate` replaces the check of the request's credentials. */
export function setActor(context: Context, actor: Actor, authenticate: Context['authenticate']): void {
  Object.assign(context, { actor, authenticate })
  clearAccessCache(context)
}

/** Authenticates the caller again, and clears the cached results of access checks. */
export async function refreshActor(context: Context): Promise<void> {
  setActor(context, await context.authenticate(), context.authenticate)
}

/** Loads the values of many keys at once, in the order of the keys. */
export type BatchLoader<Key, Value> = (keys: readonly Key[], context: Context) => Promise<readonly Value[]>

/** Loads one key, in a batch with all the other keys that this operation passes to the same loader. */
export function load<Key, Value>(context: Context, batch: BatchLoader<Key, Value>, key: Key): Promise<Value> {
  return context.batcher.getLoader(batch, context).load(key)
}
