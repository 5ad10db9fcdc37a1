import { Mutex } from 'es-toolkit'

/** Runs tasks one at a time, first in, first out. Each task keeps the AsyncLocalStorage context of its caller. */
export type SerialQueue = <Result>(task: () => Promise<Result>) => Promise<Result>

export function createQueue(): SerialQueue {
  const mutex = new Mutex()
  return async (task) => {
    await mutex.acquire()
    try {
      return await task()
    } finally {
      mutex.release()
    }
  }
}
