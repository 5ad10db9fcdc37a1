import { Mutex, type Semaphore } from 'es-toolkit'

/** Runs tasks one at a time, first in, first out. Each task keeps the AsyncLocalStorage context of its caller. */
export type SerialQueue = <Result>(task: () => Promise<Result>) => Promise<Result>

export function createQueue(): SerialQueue {
  const mutexes = [new Mutex()]
  return (task) => withSlots(mutexes, task)
}

/** Runs a task once it has a slot of each semaphore. They are taken in order, so list the narrowest first. */
export async function withSlots<Result>(
  semaphores: readonly Pick<Semaphore, 'acquire' | 'release'>[] = [],
  task: () => Promise<Result>,
): Promise<Result> {
  for (const semaphore of semaphores) await semaphore.acquire()
  try {
    return await task()
  } finally {
    for (const semaphore of semaphores) semaphore.release()
  }
}
