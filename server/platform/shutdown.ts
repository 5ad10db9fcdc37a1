import { delay } from 'es-toolkit'
import type { App } from './app.ts'
import { SECOND, withTimeout } from './time.ts'

/** The extra time for cutting off work that has not finished, and for returning its jobs to the queue. */
const CUT_OFF_MS = 2 * SECOND

/**
 * Lets the parts of a server finish their work. All parts stop at the same time, so that no part takes new work
 * while another is finishing. Unfinished work stays in the database for the next server.
 */
export async function shutDown(app: App, parts: readonly AsyncDisposable[]): Promise<void> {
  const { noticeMs, timeoutMs } = app.config.shutdown
  const wasServing = app.phase === 'serving'
  app.phase = 'stopping'
  if (wasServing) await delay(noticeMs)

  const finish = async (part: AsyncDisposable) => {
    await withTimeout(timeoutMs + CUT_OFF_MS, async () => part[Symbol.asyncDispose]()).catch(
      (error: unknown) => app.log.warn({ err: error }, 'Some work was left unfinished'),
    )
  }
  await Promise.all(parts.map(finish))
}
