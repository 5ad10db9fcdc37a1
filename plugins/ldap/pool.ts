import { Semaphore } from 'es-toolkit'
import { Unreachable, type Connection } from './connection.ts'

export interface Pool {
  /** Lends a connection to `work` alone. If one that lay idle proves dead, `work` runs again on a new one. */
  use<Result>(signal: AbortSignal, work: (connection: Connection) => Promise<Result>): Promise<Result>
  /** Closes the idle connections, and those in use as they come back. */
  drain(): void
}

export function createPool(size: number, open: () => Promise<Connection>): Pool {
  const slots = new Semaphore(size)
  let idle: Connection[] = []

  function drain(): void {
    for (const connection of idle) connection.close()
    idle = []
  }

  async function lend<Result>(
    kept: Connection | undefined,
    work: (connection: Connection) => Promise<Result>,
  ): Promise<Result> {
    const home = idle
    const connection = kept ?? (await open())
    try {
      return await work(connection)
    } finally {
      if (home === idle && connection.isOpen()) idle.push(connection)
      else connection.close()
    }
  }

  return {
    drain,
    async use(signal, work) {
      await slots.acquire()
      try {
        // Nobody waits for the answer any more, and a queue of such calls would outlast the outage.
        signal.throwIfAborted()
        const kept = idle.pop()
        return await lend(kept, work).catch((error: unknown) => {
          if (!kept || !(error instanceof Unreachable)) throw error
          // Whatever ended this one has most likely ended the others.
          drain()
          return lend(undefined, work)
        })
      } finally {
        slots.release()
      }
    },
  }
}
