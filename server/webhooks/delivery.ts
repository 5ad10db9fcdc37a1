import { OPERATOR } from '../platform/access/actor.ts'
import type { App } from '../platform/app.ts'
import { isEvent, type EventOf, type LoggedEvent } from '../platform/events/catalogue.ts'
import { holdsReader, type Reader } from '../platform/events/readers.ts'
import { pause, SECOND } from '../platform/time.ts'
import { runSummary } from './message.ts'
import { post, type Failure } from './post.ts'

const READER = 'webhooks'
/** For posts that another server has left, or that broke off. */
const POLL_MS = 2 * SECOND

const UNREADABLE: Failure = { reason: 'The URL was encrypted with another secret key. Enter it again.' }

/**
 * Posts run summaries. They wait in the database, so a restart loses none, and each webhook works through its
 * own in order, so one that hangs or is rate limited holds up no other. Only the server that runs the
 * reader posts, so that nothing is posted twice.
 */
export interface Courier {
  readonly reader: Reader
  run(): AsyncDisposable
}

export function createCourier(app: App): Courier {
  const stopping = new AbortController()
  const { signal } = stopping
  const rounds = new Map<number, Promise<void>>()

  function report(error: unknown): void {
    if (!signal.aborted) app.log.warn({ err: error }, 'Posting to webhooks broke off')
  }

  async function wake(): Promise<void> {
    if (!(await holdsReader(app, READER))) return
    for (const [id] of await app.db.tuples<[number]>('SELECT DISTINCT webhook_id FROM webhook_posts')) {
      if (rounds.has(id)) continue
      const round = postWaiting(app, id, signal).catch(report)
      rounds.set(
        id,
        round.finally(() => rounds.delete(id)),
      )
    }
  }

  async function poll(): Promise<void> {
    while (!signal.aborted) {
      await wake().catch(report)
      await pause(POLL_MS, signal)
    }
  }

  return {
    reader: {
      name: READER,
      types: ['smart_group_ran'],
      batchSize: 100,
      async handle(events) {
        for (const event of events) await enqueue(app, event)
        await wake()
      },
    },
    run() {
      const polling = poll()
      return {
        async [Symbol.asyncDispose]() {
          stopping.abort()
          await polling
          await Promise.all(rounds.values())
        },
      }
    },
  }
}

/** A sweep that finds nothing to do is not worth a message every hour. */
const isNews = ({ data, actorId, actorName }: EventOf<'smart_group_ran'>): boolean =>
  data.added + data.removed + data.held > 0 || actorId !== null || actorName === OPERATOR.name

async function enqueue({ db: { prisma } }: App, event: LoggedEvent): Promise<void> {
  if (!isEvent(event, 'smart_group_ran') || !isNews(event)) return
  const where = { groupId: Number(event.data.groupId), isEnabled: true }
  await prisma.webhookPost.createMany({
    data: (await prisma.webhook.findMany({ where })).map(({ id, extraMessage }) => ({
      webhookId: id,
      eventId: event.id,
      message: runSummary(event.data, event.createdAt, extraMessage),
    })),
    skipDuplicates: true,
  })
}

async function postWaiting(app: App, webhookId: number, stop: AbortSignal): Promise<void> {
  const { webhook, webhookPost } = app.db.prisma
  while (!stop.aborted && (await holdsReader(app, READER))) {
    const next = await webhookPost.findFirst({
      where: { webhookId },
      include: { webhook: true },
      orderBy: { eventId: 'asc' },
    })
    if (!next) return
    const { isEnabled, sealedUrl } = next.webhook
    if (isEnabled) {
      const url = app.vault.open('webhook', sealedUrl)
      const failure = url ? await post(app.config, url, next.message, stop) : UNREADABLE
      if (failure) app.log.warn({ webhookId, reason: failure.reason }, 'A run summary was not posted')
      // What became of an old URL says nothing about one that was entered meanwhile.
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
