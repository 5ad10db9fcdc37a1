import { eraseExpiredRegistrations } from '../accounts/erase.ts'
import { systemActor } from '../platform/access/actor.ts'
import type { App } from '../platform/app.ts'
import type { Job } from '../platform/jobs.ts'

/** Deletes expired links, and the registrations that were never activated. */
export const purgeLinks = (app: App): Job => ({
  name: 'links.purge',
  schedule: '41 * * * *',
  run: () =>
    app.change(systemActor('lapsed registration'), async (change) => {
      await change.prisma.link.deleteMany({ where: { expiresAt: { lte: change.now } } })
      await eraseExpiredRegistrations(change)
    }),
})
