import type { ExecutionResult } from 'graphql'
import { isAsyncIterable, type Plugin } from 'graphql-yoga'
import { isInternalError } from './errors.ts'

function untilInternalError<Result extends ExecutionResult>(
  results: AsyncIterable<Result>,
): AsyncIterableIterator<Result> {
  const source = results[Symbol.asyncIterator]()
  let hasFailed = false
  async function end(): Promise<IteratorResult<Result>> {
    await source.return?.()
    return { done: true, value: undefined }
  }
  // This is not a generator, because a generator would act on `return` only at its next event.
  const stream: AsyncIterableIterator<Result> = {
    [Symbol.asyncIterator]: () => stream,
    async next() {
      if (hasFailed) return end()
      const step = await source.next()
      hasFailed = !step.done && !step.value.data && (step.value.errors ?? []).some(isInternalError)
      return step
    },
    return: end,
  }
  return stream
}

/**
 * Ends a subscription when an internal error, such as a restart of the database, leaves an event without data. The
 * client then resumes with that event. If the stream continued, the next cursor would make the client skip it.
 */
export const endSubscriptionOnInternalError: Plugin = {
  onSubscribe: () => ({
    onSubscribeResult({ result, setResult }) {
      if (isAsyncIterable(result)) setResult(untilInternalError(result))
    },
  }),
}
