import type { Settings } from '../settings.ts'
import type { IceLibrary } from './library.ts'

/** A call to Mumble failed. The message is written for an admin. */
export class MumbleError extends Error {
  /** The name of Mumble's exception, such as `InvalidUser`, if it answered with one. */
  readonly exception: string | undefined

  constructor(message: string, exception?: string) {
    super(message)
    this.exception = exception
  }
}

/** Gives Ice's errors a message, because they have none. Any other error is returned unchanged. */
export function toMumbleError(ice: IceLibrary, { host, port, serverId }: Settings, error: unknown): unknown {
  if (!(error instanceof ice.Exception)) return error
  const subject = `Mumble at ${host}, port ${port},`
  if (error instanceof ice.TimeoutException) return new MumbleError(`${subject} did not answer in time.`)
  if (error instanceof ice.SocketException || error instanceof ice.DNSException) {
    return new MumbleError(
      `${subject} cannot be reached. Check that it runs, and that "ice" is set in its ini file.`,
    )
  }
  if (error instanceof ice.UnknownUserException) {
    const exception = error.unknown.replaceAll(/^.*::|Exception$/g, '')
    const messages: Record<string, string> = {
      InvalidSecret: 'Mumble refused the secret. It must be the "icesecretwrite" of its ini file.',
      ServerBooted: `Mumble's virtual server ${serverId} is stopped.`,
      InvalidCallback: 'Mumble cannot connect to Muster. Check authenticatorHost and authenticatorPort.',
      ReadOnlyMode: "Mumble's database is in read-only mode.",
      InternalError: 'Mumble had an internal error, and may have exited. Its own output has the cause.',
    }
    return new MumbleError(messages[exception] ?? `Mumble answered with ${error.unknown}.`, exception)
  }
  return new MumbleError(`${subject} did not answer as expected: ${error.ice_id()}.`)
}

/**
 * Creates a `catch` handler that returns `fallback` for one of Mumble's exceptions, and rethrows other
 * errors.
 */
export const onException =
  <const Fallback>(exception: string, fallback: Fallback) =>
  (error: unknown): Fallback => {
    if (error instanceof MumbleError && error.exception === exception) return fallback
    throw error
  }
