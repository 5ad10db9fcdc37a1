import { delay } from 'es-toolkit'
import type { App } from './app.ts'
import { SECOND, withTimeout } from './time.ts'

/** For cutting off what has not finished in time, and for handing its jobs back. */
const CUT_OFF_MS = 2 * SECOND

/**
 * Lets the parts of a server finish what they have begun. They do so side by side, so that none takes new work
 * while another is finishing. Whatever is left is in the database, for the next server to take up.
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
