import { Semaphore } from 'es-toolkit'

/** Runs tasks first in, first out, and by default one at a time. Each task keeps the AsyncLocalStorage context of its caller. */
export type SerialQueue = <Result>(task: () => Promise<Result>) => Promise<Result>

export function createQueue(concurrency = 1): SerialQueue {
  const slots = [new Semaphore(concurrency)]
  return (task) => withSlots(slots, task)
}

/** Runs a task once it has a slot of each semaphore. They are taken in order, so list the narrowest first. */
export async function withSlots<Result>(
  semaphores: readonly Semaphore[] = [],
  task: () => Promise<Result>,
): Promise<Result> {
  for (const semaphore of semaphores) await semaphore.acquire()
  try {
    return await task()
  } finally {
    for (const semaphore of semaphores) semaphore.release()
  }
}
