import type { Plugin } from '@muster-auth/sdk'
import { startServer } from '../support/server.ts'
import { logIn } from './directory.ts'

/** A server with these plugins, whose throttle stays out of the way. */
export async function startLoginServer(...plugins: Plugin[]) {
  const server = await startServer({ config: { plugins, login: { perAccount: { attempts: 100 } } } })

  /** Logs in through one backend, and returns the username or the code of the refusal. */
  async function outcome(backend: string, identifier: string, password = 'secret') {
    const { user, code } = await logIn(server, identifier, { backend, password })
    return code ?? user.username
  }

  /** The message of the latest outage of a backend. */
  const lastFailure = () => server.logs.findLast(({ msg }) => msg === 'A backend failed')?.err.message
  return { ...server, outcome, lastFailure }
}
