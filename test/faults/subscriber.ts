import { setTimeout as sleep } from 'node:timers/promises'
import { onTestFinished } from 'vitest'
import { Client } from '../support/client.ts'
import { subscribe } from '../support/subscriptions.ts'

export type Subscriber = ReturnType<typeof startResumingSubscriber>

/** Follows `membershipChanged` from the beginning. Whenever its stream ends, it resumes at the next server. */
export function startResumingSubscriber(transport: string, urls: string[], headers: Record<string, string>) {
  const subscriber = { seen: [] as any[], resumptions: 0, errors: new Set<string>() }
  const done = new AbortController()

  async function follow() {
    for (let turn = 0; !done.signal.aborted; turn++) {
      const stream = await subscribe(
        new Client(urls[turn % urls.length]!, headers),
        'membershipChanged { cursor joined user { id } group { id } }',
        { transport, after: subscriber.seen.at(-1)?.cursor ?? '0' },
      )
      const resumesAt = subscriber.seen.length
      for (let isOver = false; !isOver && !done.signal.aborted;) {
        await sleep(50)
        isOver = stream.isEnded
        if (resumesAt > 0 && resumesAt === subscriber.seen.length && stream.events[0])
          subscriber.resumptions++
        subscriber.seen.push(...stream.events.splice(0))
      }
      stream.close()

      for (const error of stream.errors) subscriber.errors.add(error)
    }
  }

  const following = follow()
  onTestFinished(() => (done.abort(), following))
  return subscriber
}
