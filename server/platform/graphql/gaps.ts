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
  // Not a generator, which would act on `return` only at its next event.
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
 * Ends a subscription at an event that a failure, such as a restart of the database, has left without data. Its
 * client then resumes with that event. If the stream went on, the next cursor would carry the client past it.
 */
export const endSubscriptionOnInternalError: Plugin = {
  onSubscribe: () => ({
    onSubscribeResult({ result, setResult }) {
      if (isAsyncIterable(result)) setResult(untilInternalError(result))
    },
  }),
}
