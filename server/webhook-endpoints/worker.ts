// Takes each endpoint through the event log, one message at a time.
import type { App } from '../platform/app.ts'
import type { WebhookEndpoint } from '../platform/database/generated/client.ts'
import { lastPrunedEventId } from '../platform/events/retention.ts'
import { SECOND } from '../platform/time.ts'
import { findLastMutedEventId } from '../platform/trial.ts'
import { attemptDelivery } from './delivery-log.ts'
import { listChosenTopics, matchEvent } from './event-types.ts'
import { buildEventMessage } from './message.ts'
import { loadOwnerContext } from './owner.ts'
import { advanceEndpoint, recordFailedDelivery, skipPrunedEvents, stopEndpoint } from './progress.ts'

const POLL_MS = SECOND
const PAGE_SIZE = 100

const whereDue = (app: App, head: number) => ({
  isEnabled: true,
  position: { lt: head },
  OR: [{ nextAttemptAt: null }, { nextAttemptAt: { lte: app.now() } }],
})

/** Finds the endpoint's next event up to `head`, if one comes soon, and the position that follows it. */
async function findNextEvent(app: App, endpoint: WebhookEndpoint, head: number) {
  const topics = listChosenTopics(app, endpoint)
  const types = topics.flatMap(({ source }) => source.types)
  const page = await app.feed.read(Number(endpoint.position), { types }, PAGE_SIZE)
  const event = page.events.find((each) => each.id <= head && matchEvent(topics, endpoint, each))
  return { event, position: event?.id ?? Math.min(page.position, head) }
}

/** Deals with an endpoint's next event. Returns false if nothing was due. */
async function deliverNextEvent(app: App, id: number, stop: AbortSignal): Promise<boolean> {
  // The head is noted first, so that no event is judged by settings or rights that are older than the event.
  const { head } = app.feed
  const endpoint = await app.db.prisma.webhookEndpoint.findFirst({ where: { id, ...whereDue(app, head) } })
  if (!endpoint) return false
  const lastMutedId = await findLastMutedEventId(app.db)
  if (endpoint.position < lastMutedId) {
    await advanceEndpoint(app, endpoint, Math.min(lastMutedId, head))
    return true
  }
  const { event, position } = await findNextEvent(app, endpoint, head)
  const lastPrunedId = await lastPrunedEventId(app.db)
  if (endpoint.position < lastPrunedId) {
    await skipPrunedEvents(app, endpoint, lastPrunedId)
    return true
  }
  if (!event) {
    await advanceEndpoint(app, endpoint, position)
    return position < head
  }

  const { context, problem } = await loadOwnerContext(app, endpoint)
  if (problem) {
    await stopEndpoint(app, endpoint, problem)
    return false
  }
  const message = await buildEventMessage(context, endpoint, event)
  const result = message && (await attemptDelivery(app, endpoint, message, { isManual: false, stop }))
  await (result?.error
    ? recordFailedDelivery(app, endpoint, result)
    : advanceEndpoint(app, endpoint, position))
  return true
}

/**
 * Each endpoint is served by itself, so one that hangs delays no other. Only the server that has the lock sends, and it
 * breaks off when it loses the lock, so that messages stay in order.
 */
export async function followEventLog(app: App, stop: AbortSignal): Promise<void> {
  const { listener } = app.feed
  const running = new Map<number, Promise<void>>()

  function logError(error: unknown): void {
    if (!stop.aborted) app.log.warn({ err: error }, 'Sending to webhook endpoints broke off')
  }

  async function deliverDueEvents(id: number, locksLost: AbortSignal): Promise<void> {
    const signal = AbortSignal.any([stop, locksLost])
    while (!signal.aborted && (await deliverNextEvent(app, id, signal)));
  }

  async function startDueEndpoints(): Promise<void> {
    const { locksLost } = listener
    if (!(await listener.tryLock('webhook endpoints'))) return
    const due = await app.db.prisma.webhookEndpoint.findMany({
      where: whereDue(app, app.feed.head),
      select: { id: true },
    })
    for (const { id } of due) {
      if (running.has(id)) continue
      const delivery = deliverDueEvents(id, locksLost).catch(logError)
      running.set(
        id,
        delivery.finally(() => running.delete(id)),
      )
    }
  }

  await app.poller.run(POLL_MS, stop, () => startDueEndpoints().catch(logError))
  await Promise.all(running.values())
}
