import type { PluginContext } from './context.ts'
import type { User } from './users.ts'

/** A single-use link, and where it is to be sent. Whoever has the link can use it: never log or store it. */
export interface LinkMessage {
  readonly user: User
  /** An email address, never a placeholder, or a phone number in E.164. */
  readonly address: string
  readonly link: string
  readonly expiresAt: Date
}

/** A link that proves an address. */
export interface VerificationMessage extends LinkMessage {
  /** Whether following it also activates a new account. */
  readonly activates: boolean
}

type Hook<Payload, Result = void> = (payload: Payload, context: PluginContext) => Result | Promise<Result>

/** Points at which the server asks plugins to take part. To learn of things afterwards, use a handler. */
export interface Hooks {
  /**
   * A login or registration is creating a user who has no address. The first plugin to return one gives it.
   * Runs inside the transaction: be quick, and stay off the network.
   */
  readonly provide_email?: Hook<{ readonly user: User }, string | undefined>
  /**
   * A primary address is changing, by any path. Runs inside the transaction, so what the hook emits or writes
   * commits with the change or not at all. Be quick, and stay off the network.
   */
  readonly change_email?: Hook<{
    readonly userId: string
    readonly oldEmail: string | null
    readonly newEmail: string | null
  }>

  /** Send this link by mail. Runs in the background, and again after a pause if it throws. */
  readonly verify_email?: Hook<VerificationMessage>
  /** Send this link by text. Runs in the background, and again after a pause if it throws. */
  readonly verify_phone?: Hook<VerificationMessage>
  /** Send this link by mail. Runs in the background, and again after a pause if it throws. */
  readonly reset_password_email?: Hook<LinkMessage>
  /** Send this link by text. Runs in the background, and again after a pause if it throws. */
  readonly reset_password_phone?: Hook<LinkMessage>
}
