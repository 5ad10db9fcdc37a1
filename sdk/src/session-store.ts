import type { Awaitable } from './awaitable.ts'
import type { PluginContext } from './context.ts'

/** A user's login session. */
export interface Session {
  /**
   * The id is random, and new for each login. It is a hash of the cookie's secret, so it cannot be used to
   * log in.
   */
  readonly id: string
  readonly userId: string
  /** The id of the backend that the user logged in with. */
  readonly backend: string
  /** The same as `backend`, under the name that it has elsewhere. A store need not keep it. */
  readonly backendId?: string | undefined
  /**
   * Store this number unchanged. The server compares it with the user's current generation, which lets the
   * server end all of a user's sessions at once.
   */
  readonly generation: number
  readonly createdAt: Date
  readonly expiresAt: Date
  /**
   * The network address of the login. Together with `userAgent`, it helps users to tell their sessions apart.
   */
  readonly address: string
  readonly userAgent: string
}

/**
 * Stores sessions. The server itself checks that a session has not expired and that its user may use it. The
 * store should delete expired sessions, because the server deletes only revoked sessions.
 */
export interface SessionStoreDefinition {
  /**
   * The id is lower-case words joined by hyphens. The setting `sessions.store` refers to it as
   * `<plugin id>.<id>`.
   */
  readonly id: string
  save(session: Session, context: PluginContext): Awaitable<void>
  get(id: string, context: PluginContext): Awaitable<Session | undefined>
  list(userId: string, context: PluginContext): Awaitable<readonly Session[]>
  /** Deletes a session. It must not throw if the session does not exist. */
  delete(id: string, context: PluginContext): Awaitable<void>
}

/** Declares a session store. List it in the plugin's `sessionStores`. */
export function defineSessionStore(store: SessionStoreDefinition): SessionStoreDefinition {
  return store
}
