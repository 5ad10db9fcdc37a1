// Sends subscriptions as server-sent events. Yoga's own frames have no `id`, so a client could not resume.
import type { ExecutionResult } from 'graphql'
import { isAsyncIterable, type FetchAPI, type Plugin } from 'graphql-yoga'
import type { Context } from '../graphql/context.ts'
import { withoutStatus } from '../graphql/errors.ts'
import { SECOND } from '../time.ts'

/** Proxies close a connection that stays silent. */
const PING_MS = 12 * SECOND

const MEDIA_TYPE = 'text/event-stream'
const HEADERS = {
  'content-type': MEDIA_TYPE,
  connection: 'keep-alive',
  'cache-control': 'no-cache',
  // This keeps a proxy from compressing the stream, which would hold events back.
  'content-encoding': 'none',
}

type Progress = Pick<Context, 'streamPosition'>

function formatFrame({ errors, ...result }: ExecutionResult, { streamPosition }: Progress): string {
  // An event that could not be read gets no id, so that the client resumes with that event.
  const isUnread = !result.data && errors?.some(({ extensions }) => extensions.code === 'internal_error')
  const data = JSON.stringify({ ...result, errors: errors?.map(withoutStatus) })
  return `${isUnread ? '' : `id: ${streamPosition}\n`}event: next\ndata: ${data}\n\n`
}

function createEventStream(results: AsyncIterable<ExecutionResult>, progress: Progress, fetchAPI: FetchAPI) {
  const iterator = results[Symbol.asyncIterator]()
  let pingTimer: NodeJS.Timeout | undefined
  return new fetchAPI.ReadableStream<Uint8Array>({
    start(controller) {
      // With this id, a client that is cut off before its first event resumes from where it began.
      controller.enqueue(Buffer.from(`:\nid: ${progress.streamPosition}\n\n`))
      pingTimer = setInterval(() => {
        if (controller.desiredSize === null) clearInterval(pingTimer)
        else if (controller.desiredSize > 0) controller.enqueue(Buffer.from(':\n\n'))
      }, PING_MS)
    },
    async pull(controller) {
      try {
        const step = await iterator.next()
        if (!step.done) return controller.enqueue(Buffer.from(formatFrame(step.value, progress)))
        clearInterval(pingTimer)
        controller.enqueue(Buffer.from('event: complete\ndata:\n\n'))
        controller.close()
      } catch (error) {
        clearInterval(pingTimer)
        controller.error(error)
      }
    },
    async cancel() {
      clearInterval(pingTimer)
      await iterator.return?.()
    },
  })
}

export const sendEventIds: Plugin<object, Progress> = {
  onResultProcess(payload) {
    const { result, resultProcessor, serverContext } = payload
    // Without a processor, the client does not accept an event stream, and Yoga refuses it.
    if (!resultProcessor || !isAsyncIterable(result) || serverContext.streamPosition === undefined) return
    payload.setResultProcessor(
      (_result, fetchAPI) =>
        new fetchAPI.Response(createEventStream(result, serverContext, fetchAPI), { headers: HEADERS }),
      MEDIA_TYPE,
    )
  },
}
