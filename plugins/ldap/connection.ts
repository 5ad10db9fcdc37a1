import net from 'node:net'
import tls from 'node:tls'
import { withTimeout } from 'es-toolkit'
import { BusyError, Client, ResultCodeError, UnavailableError } from 'ldapts'
import type { Settings } from './settings.ts'

/** The server gave no answer, so another connection or another server may succeed. */
export class UnreachableError extends Error {
  constructor(uri: string, cause: unknown) {
    super(`${uri} does not answer: ${cause instanceof Error ? cause.message : String(cause)}`, { cause })
  }
}

/**
 * A connection uses the same socket for its whole life. ldapts would replace a lost socket by itself, but
 * without StartTLS and without the bind.
 */
export interface Connection {
  isOpen(): boolean
  run<Result>(operation: (client: Client) => Promise<Result>): Promise<Result>
  close(): void
}

const isServerResponse = (error: unknown) =>
  error instanceof ResultCodeError && !(error instanceof BusyError || error instanceof UnavailableError)

export async function connect(
  uri: string,
  { startTls, ca, connectionOptions }: Settings,
): Promise<Connection> {
  const url = new URL(uri)
  const isLdaps = url.protocol === 'ldaps:'
  const host = url.hostname.replaceAll(/^\[|]$/g, '')
  const port = Number(url.port) || (isLdaps ? 636 : 389)
  const tlsOptions = { host, ca, ...(!net.isIP(host) && { servername: host }), ...connectionOptions.tls }

  const socket = isLdaps ? tls.connect({ ...tlsOptions, port }) : net.connect({ host, port })
  const client = new Client({
    url: uri,
    timeout: connectionOptions.operationTimeoutMs,
    ...(socket instanceof tls.TLSSocket
      ? { createSecureConnection: () => socket }
      : { createConnection: () => socket }),
  })
  const connection: Connection = {
    isOpen: () => socket.readyState === 'open',
    close: () => void socket.destroy(),
    async run(operation) {
      try {
        if (!connection.isOpen()) throw new Error('The connection was closed.')
        return await operation(client)
      } catch (error) {
        if (isServerResponse(error)) throw error
        connection.close()
        throw new UnreachableError(uri, error)
      }
    },
  }

  try {
    await withTimeout(async () => {
      await new Promise((resolve, reject) => {
        socket.once(isLdaps ? 'secureConnect' : 'connect', resolve).on('error', reject)
      })
      socket.setNoDelay().setKeepAlive(true, 60_000)
      if (startTls && !isLdaps) await client.startTLS(tlsOptions)
    }, connectionOptions.connectTimeoutMs)
    return connection
  } catch (error) {
    connection.close()
    throw new UnreachableError(uri, error)
  }
}
