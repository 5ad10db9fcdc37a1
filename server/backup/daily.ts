// The daily backup is due whenever the folder has none since the scheduled hour. So a server that was off at that
// hour catches up, and so does one whose files were lost.
import { clearAlert, raiseAlert } from '../notifications/alerts.ts'
import type { App } from '../platform/app.ts'
import { errorMessage } from '../platform/errors.ts'
import { addMilliseconds, DAY, HOUR, MINUTE } from '../platform/time.ts'
import { makeAutomaticBackup } from './automatic.ts'
import { listAutomaticBackups } from './folder.ts'
import { keepsDailyBackups } from './settings.ts'
import { describeBackupFailure, readBackupStatus, saveBackupStatus } from './status.ts'

const POLL_MS = MINUTE
const RETRY_DELAY_MS = 10 * MINUTE
const ALERT_KIND = 'backup_failed'

function getLastScheduledTime({ config, now }: App): Date {
  const offset = config.backups.hourUtc * HOUR
  return new Date(Math.floor((now().getTime() - offset) / DAY) * DAY + offset)
}

async function backUpIfDue(app: App, stop: AbortSignal): Promise<void> {
  // A file from the future was made while the clock was wrong, and must not put off the next backup.
  const found = (await listAutomaticBackups(app)).filter(
    ({ isComplete, createdAt }) => isComplete && createdAt <= app.now(),
  )
  const isDue = !found.some(
    ({ kind, createdAt }) => kind === 'daily' && createdAt >= getLastScheduledTime(app),
  )
  const newest = isDue ? await makeAutomaticBackup(app, 'daily', stop) : found[0]

  const { newestAt, failure } = await readBackupStatus(app.db)
  if (!failure && newestAt?.getTime() === newest?.createdAt.getTime()) return
  await clearAlert(app, ALERT_KIND)
  await saveBackupStatus(app.db, { newestAt: newest?.createdAt, failure: null })
}

async function reportFailure(app: App, error: unknown): Promise<void> {
  app.log.error({ err: error }, 'The daily backup failed')
  const failure = errorMessage(error)
  await raiseAlert(app, {
    kind: ALERT_KIND,
    title: 'The daily backup failed',
    message: describeBackupFailure(failure),
  })
  await saveBackupStatus(app.db, { failure })
}

export async function makeDailyBackups(app: App, stop: AbortSignal): Promise<void> {
  if (!keepsDailyBackups(app)) return
  let retryAt = new Date(0)

  async function check(): Promise<void> {
    if (app.now() < retryAt || !(await app.feed.listener.tryLock('daily backups'))) return
    try {
      await backUpIfDue(app, stop)
    } catch (error) {
      if (stop.aborted) return
      const failedAt = app.now()
      // If the database is down, this throws as well, and the backup is tried again at the next poll.
      await reportFailure(app, error)
      retryAt = addMilliseconds(failedAt, RETRY_DELAY_MS)
    }
  }
  await app.poller.run(POLL_MS, stop, () =>
    check().catch((error: unknown) => {
      if (!stop.aborted) app.log.warn({ err: error }, 'Cannot record the state of the daily backup')
    }),
  )
}
