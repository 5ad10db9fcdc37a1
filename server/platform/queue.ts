import { Semaphore } from 'es-toolkit'

/** Runs tasks first in, first out, and by default one at a time. Each task keeps the AsyncLocalStorage context of its caller. */
export type SerialQueue = <Result>(task: () => Promise<Result>) => Promise<Result>

export function createQueue(concurrency = 1): SerialQueue {
  const slots = new Semaphore(concurrency)
  return async (task) => {
    await slots.acquire()
    try {
      return await task()
    } finally {
      slots.release()
    }
  }
}
