import type { Awaitable } from './awaitable.ts'
import type { Json } from './facts.ts'
import type { User } from './users.ts'

/** How far a login has come. */
export interface LoginProgress {
  /** False if a `before_session` hook has asked for a further step. There is no session yet in that case. */
  readonly isComplete: boolean
  /** Where to send the browser: to the further step, or to where the user wanted to go. */
  readonly redirectTo: string
}

/**
 * Logs the browser of a request in and out. Only routes and mutations can do that, and not inside a transaction. The
 * functions throw a `Refusal` with the same codes as the mutation `login`. `context.caller` stays as it was.
 */
export interface SessionControl {
  /** Returns the user whose credentials these are, without starting a session. Failures are throttled and recorded. */
  checkCredentials(credentials: object, options?: { readonly backendId?: string | undefined }): Promise<User>
  /**
   * Logs the browser in as a user whose identity you have checked, and runs the `before_session` hooks. The session's
   * backend is the one that `checkCredentials` has used for this user, or else your plugin's id. `next` is ignored if it
   * is on a foreign site.
   */
  logIn(userId: string, options?: { readonly next?: string | null | undefined }): Promise<LoginProgress>
  logOut(): Promise<void>
  /**
   * Starts to link an identity to the caller's account, with the checks of the mutation `beginIdentityLink`. Returns
   * the URL to send the browser to. Any site can start a GET request, so it throws in one.
   */
  beginLink(
    backendId: string,
    options?: {
      readonly next?: string | null | undefined
      /** The backend gets this as the flow's `data`. It may have up to 1,000 bytes as JSON. */
      readonly data?: Json | undefined
      /**
       * Lets a session begin without a recent login. It can then only prove an identity again that is on the account
       * already. With any other, the flow ends with `recent_login_required`.
       */
      readonly allowsOlderLogin?: boolean | undefined
    },
  ): Promise<string>
  /** Returns the user whose login in this browser waits for your plugin's step. Queries and pages can call it too. */
  getPendingUser(): Promise<User | undefined>
  /**
   * Finishes your plugin's step if `verify` returns true, and goes on with the login. Otherwise it throws
   * `invalid_credentials`. Failures are throttled for each user, so check the user's answer inside `verify`. It throws
   * `no_pending_login` if no login waits for your step.
   */
  completeStep(verify: (user: User) => Awaitable<boolean>): Promise<LoginProgress>
}
