import type { Awaitable } from './awaitable.ts'
import type { Identity, RequestDetails } from './backend.ts'
import type { PluginContext } from './context.ts'
import type { User } from './users.ts'

/** A single-use link and its recipient. Anyone who has the link can use it, so never log or store it. */
export interface LinkMessage {
  readonly user: User
  /** An email address or a phone number in E.164 format. It is never a placeholder address. */
  readonly address: string
  readonly link: string
  readonly expiresAt: Date
}

/**
 * A link that verifies an email address or a phone number. Nobody has verified the address yet, so a stranger may have
 * entered it and chosen every text in `user`. Put none of that text in the message, not even as the recipient's name,
 * and do not repeat an email address in it.
 */
export interface VerificationMessage extends LinkMessage {
  /** Whether following the link also activates a new account. */
  readonly activates: boolean
}

/** An attempt to log in or to link an identity. It never contains the password. */
export interface LoginAttempt {
  /**
   * The identifier as it was typed. It is undefined for a redirect login, and for credentials without an
   * identifier.
   */
  readonly identifier: string | undefined
  /**
   * The backend that the client asked for, if any. After a successful login, it is the backend that accepted
   * the user.
   */
  readonly backendId: string | undefined
  readonly request: RequestDetails
}

/** A function that the server calls at one of the points in {@link Hooks}. */
export type Hook<Payload, Result = void> = (payload: Payload, context: PluginContext) => Awaitable<Result>

/**
 * The points at which the server lets plugins take part in an operation. To react to something after it has
 * happened, use an event handler.
 */
export interface Hooks {
  /**
   * Provides an email address when a login or registration creates a user who has none, or a backend removes
   * a user's address. The server uses the first address that a plugin returns. The hook runs inside the
   * transaction, so keep it short and do not use the network.
   */
  readonly provide_email?: Hook<{ readonly user: User }, string | undefined>
  /**
   * Runs whenever a user's primary email address changes. It runs inside the transaction, so whatever it
   * emits or writes commits with the change or not at all. Keep it short and do not use the network.
   */
  readonly change_email?: Hook<{
    readonly userId: string
    readonly oldEmail: string | null
    readonly newEmail: string | null
  }>

  /**
   * Runs before any backend is called. If it throws a `Refusal`, the login is refused with that code. If it
   * throws any other error, the login is refused as it is in an outage.
   */
  readonly before_authenticate?: Hook<LoginAttempt> | undefined
  /**
   * Runs after a login attempt, with either the user or the code of the refusal. If it throws, the error is
   * only logged.
   */
  readonly after_authenticate?: Hook<
    LoginAttempt & { readonly user: User | null; readonly code: string | null }
  >
  /**
   * Runs when it is known who is logging in, before they get a session, on every path: the login mutations, redirect
   * backends, HTTP Basic, extractors and `session.logIn`. An API token is not a login. Any error refuses the login, and
   * a `Refusal` is shown.
   *
   * To ask for a further step, return the URL of a public route or page that ends it with `session.completeStep`. The
   * user has 10 minutes. If `canAskForStep` is false, as with HTTP Basic, this refuses the request with `step_required`.
   */
  readonly before_session?: Hook<
    {
      readonly user: User
      readonly backendId: string
      readonly request: RequestDetails
      readonly canAskForStep: boolean
    },
    { readonly stepUrl: string } | void
  >
  /**
   * Runs before an identity is saved, during a login or a sync. To save different values, return another
   * identity. The `externalId` and `character` of the returned identity are ignored. `user` is null for a new
   * account. If the hook throws, nothing is saved.
   */
  readonly populate_user?: Hook<
    { readonly backendId: string; readonly identity: Identity; readonly user: User | null },
    Identity | undefined
  >
  /** Runs whenever a backend cannot answer. If it throws, the error is only logged. */
  readonly backend_error?: Hook<{
    readonly backendId: string
    /** A login or the linking of an identity, an admin's lookup by name, or a call of `getUser`. */
    readonly during: 'authenticate' | 'populate_user' | 'sync'
    /** The name as it was typed, if one was. */
    readonly identifier: string | undefined
    /** What the backend threw. An error that contains the password is replaced with a plain one. */
    readonly error: unknown
  }>

  /**
   * Sends the link to an unverified email address: see {@link VerificationMessage}. The hook runs in the background,
   * and is retried after a pause if it throws.
   */
  readonly verify_email?: Hook<VerificationMessage> | undefined
  /**
   * Sends the link to an unverified phone number: see {@link VerificationMessage}. The hook runs in the background,
   * and is retried after a pause if it throws.
   */
  readonly verify_phone?: Hook<VerificationMessage> | undefined
  /**
   * Sends the link to a verified email address. The hook runs in the background, and is retried after a pause if it
   * throws.
   */
  readonly reset_password_email?: Hook<LinkMessage> | undefined
  /**
   * Sends the link to a verified phone number. The hook runs in the background, and is retried after a pause if it
   * throws.
   */
  readonly reset_password_phone?: Hook<LinkMessage> | undefined
}
