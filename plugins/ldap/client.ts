// The client chooses among the configured LDAP servers, and fails over when one is unreachable.
import { parseSettings, type BackendContext, type RequestDetails } from '@muster-auth/sdk'
import { partition } from 'es-toolkit'
import { UnreachableError } from './connection.ts'
import { createServer, type Server, type Session } from './server.ts'
import { serverUris, type Settings } from './settings.ts'

/** For this long after a failure a server is tried last, so that not every login waits for its timeout. */
const COOLDOWN_MS = 30_000

export interface LdapClient {
  listServerUris(request: RequestDetails | null): Promise<string[]>
  createSession(uri: string, signal: AbortSignal): Session
  /** Runs `work` on the first server that answers. */
  withFailover<Result>(
    context: BackendContext,
    work: (session: Session, uris: string[]) => Promise<Result>,
  ): Promise<Result>
  /** Closes the connections to all servers. */
  drain(): void
}

export function createClient(settings: Settings): LdapClient {
  const { name, serverUri } = settings
  const servers = new Map<string, Server>()
  const cooldownEnds = new Map<string, number>()

  async function listServerUris(request: RequestDetails | null): Promise<string[]> {
    return Array.isArray(serverUri) ? serverUri : parseSettings(name, serverUris, await serverUri(request))
  }

  function createSession(uri: string, signal: AbortSignal): Session {
    const server = servers.get(uri) ?? createServer(uri, settings)
    servers.set(uri, server)
    return server.createSession(signal)
  }

  return {
    listServerUris,
    createSession,
    async withFailover({ request, signal, now, log }, work) {
      const uris = await listServerUris(request)
      const orderedUris = partition(uris, (uri) => (cooldownEnds.get(uri) ?? 0) <= now().getTime()).flat()
      let lastError: unknown
      for (const uri of orderedUris) {
        try {
          return await work(createSession(uri, signal), uris)
        } catch (error) {
          if (!(error instanceof UnreachableError)) throw error
          cooldownEnds.set(uri, now().getTime() + COOLDOWN_MS)
          if (uri !== orderedUris.at(-1)) log.warn('Trying the next server', { reason: error.message })
          lastError = error
        }
      }
      throw lastError
    },
    drain() {
      for (const server of servers.values()) server.drain()
    },
  }
}
