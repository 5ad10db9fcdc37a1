// Watches the disk of the embedded database, which crashes when that disk is full.
import type { HealthCheck } from '@muster-auth/sdk'
import { Gauge } from 'prom-client'
import { clearAlert, raiseAlert } from '../notifications/alerts.ts'
import type { App } from '../platform/app.ts'
import { formatMegabytes, MEGABYTE, readFreeBytes } from '../platform/disk-space.ts'
import { SECOND } from '../platform/time.ts'

const POLL_MS = 10 * SECOND
const ALERT_KIND = 'disk_space_low'
/** The alert ends only this far above the limit, so that a disk that hovers around the limit causes one alert. */
const RECOVERY_FACTOR = 1.2

const getWatchedFolder = ({ config, db }: App) =>
  config.disk.minFreeMegabytes > 0 ? db.embedded?.cluster : undefined

const getMinFreeBytes = ({ config }: App) => config.disk.minFreeMegabytes * MEGABYTE

const describeShortage = (app: App, freeBytes: number) =>
  `Only ${formatMegabytes(freeBytes)} are free on the disk of the data folder, and disk.minFreeMegabytes is ` +
  `${app.config.disk.minFreeMegabytes}. Make room, because the database stops when the disk is full.`

export async function checkDiskSpace(app: App): Promise<HealthCheck[]> {
  const folder = getWatchedFolder(app)
  if (!folder) return []
  const freeBytes = await readFreeBytes(folder)
  const isHealthy = freeBytes >= getMinFreeBytes(app)
  const message = isHealthy ? `${formatMegabytes(freeBytes)} are free.` : describeShortage(app, freeBytes)
  return [{ name: 'Disk space', isHealthy, message }]
}

/** The metric needs no database, so it is still there when a full disk has stopped the database. */
export function addDiskMetric({ db: { embedded }, metrics }: App): void {
  if (!embedded) return
  const gauge: Gauge = new Gauge({
    name: 'muster_disk_free_bytes',
    help: 'The free space on the disk of the embedded database.',
    registers: [metrics.registry],
    collect: async () => gauge.set(await readFreeBytes(embedded.cluster).catch(() => 0)),
  })
}

export async function watchDiskSpace(app: App, stop: AbortSignal): Promise<void> {
  const folder = getWatchedFolder(app)
  if (!folder) return
  // An earlier process may have raised the alert, so the state is unknown at first.
  let state: 'unknown' | 'low' | 'enough' = 'unknown'

  const check = async () => {
    const freeBytes = await readFreeBytes(folder)
    if (freeBytes < getMinFreeBytes(app)) {
      const message = describeShortage(app, freeBytes)
      if (state !== 'low') app.log.warn(message)
      state = 'low'
      await raiseAlert(app, { kind: ALERT_KIND, title: 'The disk is nearly full', message })
    } else if (state !== 'enough' && freeBytes >= getMinFreeBytes(app) * RECOVERY_FACTOR) {
      await clearAlert(app, ALERT_KIND)
      state = 'enough'
    }
  }
  await app.poller.run(POLL_MS, stop, () =>
    check().catch((error: unknown) => {
      if (!stop.aborted) app.log.warn({ err: error }, 'Cannot check or report the free disk space')
    }),
  )
}
