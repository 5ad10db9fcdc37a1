import { notify } from '../notifications/notify.ts'
import { MUSTER_ACTOR } from '../platform/access/actor.ts'
import type { App } from '../platform/app.ts'
import { isSkippableReader } from '../platform/events/readers.ts'
import { addMilliseconds, MINUTE, SECOND } from '../platform/time.ts'

const POLL_MS = 15 * SECOND
/** A shorter failure is most likely an outage that passes by itself. */
const STUCK_AFTER_MS = MINUTE

const describeStuckReader = (reader: string) => ({
  kind: 'handler_stuck',
  title: `The event handler ${reader} is stuck`,
  message: `It keeps failing on one event, and its later events wait. ${
    isSkippableReader(reader)
      ? 'The Plugins page shows the error, and lets you skip the event.'
      : 'It is a part of Muster, so access may be out of date. The Plugins page shows the error.'
  }`,
})

async function announceNewlyStuck(app: App): Promise<void> {
  const where = {
    reader: { in: [...app.readerNames] },
    failingSince: { lte: addMilliseconds(app.now(), -STUCK_AFTER_MS) },
    isFailureAnnounced: false,
  }
  if ((await app.db.prisma.eventCursor.count({ where })) === 0) return
  await app.change(MUSTER_ACTOR, async (change) => {
    const { eventCursor, user } = change.prisma
    const superusers = await user.findMany({
      where: { isSuperuser: true, isActive: true },
      select: { id: true },
    })
    const stuck = await eventCursor.updateManyAndReturn({ where, data: { isFailureAnnounced: true } })
    await notify(
      change,
      stuck.flatMap(({ reader }) =>
        superusers.map(({ id }) => ({ ...describeStuckReader(reader), userId: id })),
      ),
    )
  })
}

/** Tells the superusers, once, of each event on which a reader keeps failing. */
export const announceStuckReaders = (app: App, stop: AbortSignal): Promise<void> =>
  app.poller.run(POLL_MS, stop, () =>
    announceNewlyStuck(app).catch((error: unknown) => {
      if (!stop.aborted) app.log.warn({ err: error }, 'Cannot look for event handlers that are stuck')
    }),
  )
