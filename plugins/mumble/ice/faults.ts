import type { Settings } from '../settings.ts'
import type { IceLibrary } from './library.ts'

/** A failed call, in words for an admin. */
export class Fault extends Error {
  /** The name of Mumble's exception, such as `InvalidUser`, if it answered with one. */
  readonly exception: string | undefined

  constructor(message: string, exception?: string) {
    super(message)
    this.exception = exception
  }
}

/** Ice's errors have no message of their own. */
export function faultOf(ice: IceLibrary, { host, port, serverId }: Settings, error: unknown): unknown {
  if (!(error instanceof ice.Exception)) return error
  const place = `Mumble at ${host}, port ${port},`
  if (error instanceof ice.TimeoutException) return new Fault(`${place} did not answer in time.`)
  if (error instanceof ice.SocketException || error instanceof ice.DNSException) {
    return new Fault(`${place} cannot be reached. Check that it runs, and that "ice" is set in its ini file.`)
  }
  if (error instanceof ice.UnknownUserException) {
    const exception = error.unknown.replaceAll(/^.*::|Exception$/g, '')
    const messages: Record<string, string> = {
      InvalidSecret: 'Mumble refused the secret. It must be the "icesecretwrite" of its ini file.',
      ServerBooted: `Mumble's virtual server ${serverId} is stopped.`,
    }
    return new Fault(messages[exception] ?? `Mumble answered with ${error.unknown}.`, exception)
  }
  return new Fault(`${place} did not answer as expected: ${error.ice_id()}.`)
}

/** For `catch`: turns one of Mumble's exceptions into an answer, and lets everything else through. */
export const on =
  <const Answer>(exception: string, answer: Answer) =>
  (error: unknown): Answer => {
    if (error instanceof Fault && error.exception === exception) return answer
    throw error
  }
