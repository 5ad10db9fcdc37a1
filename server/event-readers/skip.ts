import type { Actor } from '../platform/access/actor.ts'
import type { App } from '../platform/app.ts'
import { notFound, refuse } from '../platform/errors.ts'
import { passFailedEvent } from '../platform/events/cursors.ts'
import { isSkippableReader } from '../platform/events/readers.ts'

/** The event is named, so that a second click, or a click on an old page, cannot skip an event that nobody has seen. */
export async function skipEvent(app: App, actor: Actor, reader: string, eventId: string): Promise<void> {
  if (!app.readerNames.includes(reader)) notFound('event reader', 'reader')
  if (!isSkippableReader(reader)) {
    refuse('not_skippable', "The server's own readers decide access, so they cannot skip an event.", 'reader')
  }
  await app.change(actor, async (change) => {
    if (!(await passFailedEvent(change, reader, eventId))) {
      refuse('not_failing', `${reader} does not fail on this event now.`, 'eventId')
    }
    // This wakes the reader, in whichever server it runs.
    change.emit({ type: 'event_skipped', data: { reader, eventId } })
  })
}
