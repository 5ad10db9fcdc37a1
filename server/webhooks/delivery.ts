import { OPERATOR } from '../platform/access/actor.ts'
import type { App } from '../platform/app.ts'
import { isEvent, type TypedEvent, type LoggedEvent } from '../platform/events/catalogue.ts'
import { tryLockReader, type Reader } from '../platform/events/readers.ts'
import { SECOND } from '../platform/time.ts'
import { findLastMutedEventId } from '../platform/trial.ts'
import { formatRunSummary } from './message.ts'
import { postToWebhook, type WebhookFailure } from './post.ts'

const READER_NAME = 'webhooks'
/** Polling finds the posts that another server has left behind, or whose delivery was interrupted. */
const POLL_MS = 2 * SECOND

const UNREADABLE_URL: WebhookFailure = {
  reason: 'The URL was encrypted with another secret key. Enter it again.',
}

/** Queues the summary of each run for the group's webhooks. The posts wait in the database, so a restart loses none. */
export const webhookReader = (app: App): Reader => ({
  name: READER_NAME,
  types: ['smart_group_ran'],
  batchSize: 100,
  async handle(events) {
    for (const event of events) await enqueuePosts(app, event)
    app.poller.wake()
  },
})

/**
 * Sends the queued posts. Each webhook has its own ordered queue, so a webhook that hangs or is rate limited
 * delays no other. Only the server that has the reader's lock sends, so that nothing is posted twice.
 */
export async function deliverWebhookPosts(app: App, stop: AbortSignal): Promise<void> {
  const deliveries = new Map<number, Promise<void>>()

  function logError(error: unknown): void {
    if (!stop.aborted) app.log.warn({ err: error }, 'Posting to webhooks broke off')
  }

  async function startDeliveries(): Promise<void> {
    if (!(await tryLockReader(app, READER_NAME))) return
    for (const [id] of await app.db.tuples<[number]>('SELECT DISTINCT webhook_id FROM webhook_posts')) {
      if (deliveries.has(id)) continue
      const delivery = sendQueuedPosts(app, id, stop).catch(logError)
      deliveries.set(
        id,
        delivery.finally(() => deliveries.delete(id)),
      )
    }
  }

  await app.poller.run(POLL_MS, stop, () => startDeliveries().catch(logError))
  await Promise.all(deliveries.values())
}

/**
 * A run is posted if it added, removed or held anyone, or if a person started it. A sweep that finds nothing to
 * do is not worth a message every hour.
 */
const isWorthPosting = ({ data, actorId, actorName }: TypedEvent<'smart_group_ran'>): boolean =>
  data.added + data.removed + data.held > 0 || actorId !== null || actorName === OPERATOR.name

async function enqueuePosts({ db: { prisma } }: App, event: LoggedEvent): Promise<void> {
  if (!isEvent(event, 'smart_group_ran') || !isWorthPosting(event)) return
  const where = { groupId: Number(event.data.groupId), isEnabled: true }
  await prisma.webhookPost.createMany({
    data: (await prisma.webhook.findMany({ where })).map(({ id, extraMessage }) => ({
      webhookId: id,
      eventId: event.id,
      message: formatRunSummary(event.data, event.createdAt, extraMessage),
    })),
    skipDuplicates: true,
  })
}

async function sendQueuedPosts(app: App, webhookId: number, stop: AbortSignal): Promise<void> {
  const { webhook, webhookPost } = app.db.prisma
  while (!stop.aborted && (await tryLockReader(app, READER_NAME))) {
    const next = await webhookPost.findFirst({
      where: { webhookId },
      include: { webhook: true },
      orderBy: { eventId: 'asc' },
    })
    if (!next) return
    const { isEnabled, sealedUrl } = next.webhook
    if (isEnabled && next.eventId > (await findLastMutedEventId(app.db))) {
      const url = app.vault.decrypt('webhook', sealedUrl)
      const failure = url ? await postToWebhook(app.config, url, next.message, stop) : UNREADABLE_URL
      if (failure) app.log.warn({ webhookId, reason: failure.reason }, 'A run summary was not posted')
      // The condition on `sealedUrl` drops the result if an admin has entered a new URL during the post.
      await webhook.updateMany({
        where: { id: webhookId, sealedUrl },
        data: failure
          ? { lastError: failure.reason, ...(failure.isGone && { isEnabled: false }) }
          : { lastError: null, lastPostedAt: app.now() },
      })
    }
    await webhookPost.deleteMany({ where: { webhookId, eventId: next.eventId } })
  }
}
