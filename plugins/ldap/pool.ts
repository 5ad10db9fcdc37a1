import { Semaphore } from 'es-toolkit'
import { UnreachableError, type Connection } from './connection.ts'

export interface Pool {
  /**
   * Gives `work` a connection to itself. If a reused connection proves dead, `work` runs again on a new one.
   */
  use<Result>(signal: AbortSignal, work: (connection: Connection) => Promise<Result>): Promise<Result>
  /** Closes the idle connections now, and the connections in use when they are returned. */
  drain(): void
}

export function createPool(size: number, open: () => Promise<Connection>): Pool {
  const slots = new Semaphore(size)
  let idle: Connection[] = []

  function drain(): void {
    for (const connection of idle) connection.close()
    idle = []
  }

  async function runWithConnection<Result>(
    reused: Connection | undefined,
    work: (connection: Connection) => Promise<Result>,
  ): Promise<Result> {
    const idleAtStart = idle
    const connection = reused ?? (await open())
    try {
      return await work(connection)
    } finally {
      // `drain` replaces the array, so a connection that was in use during a drain is closed.
      if (idleAtStart === idle && connection.isOpen()) idle.push(connection)
      else connection.close()
    }
  }

  return {
    drain,
    async use(signal, work) {
      await slots.acquire()
      try {
        // An aborted call is dropped here, because a queue of such calls would outlast the outage that caused
        // it.
        signal.throwIfAborted()
        const reused = idle.pop()
        return await runWithConnection(reused, work).catch((error: unknown) => {
          if (!reused || !(error instanceof UnreachableError)) throw error
          // Whatever broke this connection has most likely broken the other idle connections too.
          drain()
          return runWithConnection(undefined, work)
        })
      } finally {
        slots.release()
      }
    },
  }
}
