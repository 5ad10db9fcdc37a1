import { hash } from 'node:crypto'
import type { Awaitable, FilterContext, FilterResult } from '@muster-auth/sdk'
import type { App } from '../platform/app.ts'
import type { FilterKind } from '../platform/plugins/host.ts'
import { TimeoutError } from '../platform/time.ts'
import type { LoadedFilter } from './catalogue.ts'
import type { UserFacts } from './facts.ts'

const MAX_CONCURRENT_SINGLE_CHECKS = 4

/**
 * Stands in for a missing result. It is compared by identity, because a filter may answer `check: null`
 * itself.
 */
export const NO_ANSWER: FilterResult = { check: null, message: 'The filter gave no answer.' }

interface FilterCall {
  readonly app: App
  readonly filter: LoadedFilter
  readonly kind: FilterKind
  readonly resultOf: FilterContext['resultOf']
}

interface FilterCallResult {
  /** One result for each user, in their order. */
  readonly results: FilterResult[]
  /** The first error, even if the single checks then gave all the answers. */
  readonly fault: unknown
  /** True if the single checks timed out too, so that another call would only cost time. */
  readonly isHanging: boolean
}

/**
 * The messages of one filter for a batch of users. A message may be a plugin's getter, which can throw, return anything
 * or never return. Guarding a read costs far more than the read, so the first read takes all the messages.
 */
class Messages {
  readonly answers: FilterResult[] = []
  readonly #guard: (work: () => void) => void
  #texts: string[] | undefined

  constructor(guard: (work: () => void) => void) {
    this.#guard = guard
  }

  read(position: number): string {
    if (!this.#texts) {
      const texts: string[] = (this.#texts = [])
      this.#guard(() => this.answers.forEach((answer, index) => (texts[index] = readMessage(answer))))
    }
    return this.#texts[position] ?? ''
  }
}

function readMessage(answer: FilterResult): string {
  try {
    const { message } = answer
    return typeof message === 'string' ? message : ''
  } catch {
    return ''
  }
}

/** A result that is safe to read, whatever the plugin returned. */
export class CheckedResult implements FilterResult {
  readonly check: boolean | null
  readonly filterName: string
  readonly #messages: Messages
  readonly #position: number

  constructor(check: boolean | null, filterName: string, messages: Messages, position: number) {
    this.check = check
    this.filterName = filterName
    this.#messages = messages
    this.#position = position
  }

  get message(): string {
    return this.#messages.read(this.#position)
  }
}

/** Runs a filter's bulk check, and then its single check for each user who is still without an answer. */
export async function runFilter(call: FilterCall, users: readonly UserFacts[]): Promise<FilterCallResult> {
  const { app, filter, kind, resultOf } = call
  const { plugin, definition } = kind
  const { timeoutMs } = app.config.filters
  // A filter that was suspended for an endless loop gets a new chance when its settings change.
  const describeCall = (method: string) => ({
    part: `filter ${filter.kind}`,
    use: () =>
      `${method} of "${filter.name}", settings ${hash('sha1', JSON.stringify(filter.config)).slice(0, 8)}`,
    timeoutMs,
  })
  const callFilter = <Result>(method: string, work: (context: FilterContext) => Awaitable<Result>) =>
    app.plugins.call(plugin, describeCall(method), (context) => work({ ...context, resultOf }))
  const messages = new Messages((work) => app.plugins.runGuarded(plugin, describeCall('message'), work))

  /** A plugin may be untyped JavaScript. A malformed result, such as a truthy `check`, counts as no answer. */
  function toResult(answer: FilterResult | undefined): FilterResult {
    const check = answer?.check
    if (!answer || (typeof check !== 'boolean' && check !== null) || !('message' in answer)) return NO_ANSWER
    return new CheckedResult(check, filter.name, messages, messages.answers.push(answer) - 1)
  }

  async function checkInBulk(batch: readonly UserFacts[], context: FilterContext) {
    const answers = await definition.auditFilter([...batch], filter.settings, context)
    return batch.map(({ id }) => toResult(answers.get(id)))
  }
  const checkSingle = (user: UserFacts) =>
    callFilter('single check', async (context) =>
      definition.processFilter
        ? toResult(await definition.processFilter(user, filter.settings, context))
        : (await checkInBulk([user], context))[0],
    )

  let fault: unknown
  const results = await callFilter('bulk check', (context) => checkInBulk(users, context)).catch(
    (error: unknown) => {
      fault = error
      return users.map(() => NO_ANSWER)
    },
  )
  if (!results.includes(NO_ANSWER)) return { results, fault, isHanging: false }

  const unanswered = users.entries().filter(([index]) => results[index] === NO_ANSWER)
  let timeouts = 0
  // A worker stops at its first timeout, so a filter that hangs costs one timeout, and not one for each user.
  async function runWorker(): Promise<void> {
    for (let next = unanswered.next(); !next.done; next = unanswered.next()) {
      const [index, user] = next.value
      try {
        const result = await checkSingle(user)
        if (!result || result === NO_ANSWER)
          throw new TypeError('The filter gave no { check, message } for a user')
        results[index] = result
      } catch (error) {
        fault ??= error
        if (error instanceof TimeoutError) {
          timeouts += 1
          return
        }
      }
    }
  }
  await Promise.all(Array.from({ length: MAX_CONCURRENT_SINGLE_CHECKS }, runWorker))
  return { results, fault, isHanging: timeouts === MAX_CONCURRENT_SINGLE_CHECKS }
}
