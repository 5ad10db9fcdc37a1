import type { FilterContext, FilterDefinition, FilterResult } from '@muster-auth/sdk'
import { TimeoutError, withTimeout } from '../platform/time.ts'
import type { UserFacts } from './facts.ts'

const MAX_CONCURRENT_SINGLE_CHECKS = 4

/**
 * Stands in for a missing result. It is compared by identity, because a filter may answer `check: null`
 * itself.
 */
export const NO_ANSWER: FilterResult = { check: null, message: 'The filter gave no answer.' }

interface FilterCall {
  readonly definition: FilterDefinition
  readonly settings: unknown
  readonly context: Omit<FilterContext, 'signal'>
  readonly timeoutMs: number
}

interface FilterCallResult {
  /** One result for each user, in their order. */
  readonly results: FilterResult[]
  /** The first error, even if the single checks then gave all the answers. */
  readonly fault: unknown
  /** True if the single checks timed out too, so that another call would only cost time. */
  readonly isHanging: boolean
}

/** A plugin may be untyped JavaScript. A malformed result, such as a truthy `check`, counts as no answer. */
function isResult(value: FilterResult | undefined): value is FilterResult {
  return (typeof value?.check === 'boolean' || value?.check === null) && 'message' in value
}

/** Reads a message safely, because it may be a plugin's getter that throws or returns anything. */
export function readMessage(result: FilterResult): string {
  try {
    const { message } = result
    return typeof message === 'string' ? message : ''
  } catch {
    return ''
  }
}

const toOrderedResults = (answers: ReadonlyMap<string, FilterResult>, users: readonly UserFacts[]) =>
  users.map(({ id }) => {
    const answer = answers.get(id)
    return isResult(answer) ? answer : NO_ANSWER
  })

/** Runs a filter's bulk check, and then its single check for each user who is still without an answer. */
export async function runFilter(call: FilterCall, users: readonly UserFacts[]): Promise<FilterCallResult> {
  const { definition, settings, context, timeoutMs } = call
  const checkInBulk = (batch: readonly UserFacts[]) =>
    withTimeout(timeoutMs, (signal) => {
      const answers = definition.auditFilter([...batch], settings, { ...context, signal })
      // A map that is returned synchronously is read at once. Awaiting it would keep the maps of all the
      // filters of a sweep in memory together.
      return 'then' in answers
        ? answers.then((resolved) => toOrderedResults(resolved, batch))
        : toOrderedResults(answers, batch)
    })
  const checkSingle = async (user: UserFacts) =>
    definition.processFilter
      ? withTimeout(timeoutMs, (signal) => definition.processFilter?.(user, settings, { ...context, signal }))
      : (await checkInBulk([user])).find((answer) => answer !== NO_ANSWER)

  let fault: unknown
  const results = await checkInBulk(users).catch((error: unknown) => {
    fault = error
    return users.map(() => NO_ANSWER)
  })
  if (!results.includes(NO_ANSWER)) return { results, fault, isHanging: false }

  const unanswered = users.entries().filter(([index]) => results[index] === NO_ANSWER)
  let timeouts = 0
  // A worker stops at its first timeout, so a filter that hangs costs one timeout, and not one for each user.
  async function runWorker(): Promise<void> {
    for (let next = unanswered.next(); !next.done; next = unanswered.next()) {
      const [index, user] = next.value
      try {
        const answer = await checkSingle(user)
        if (!isResult(answer)) throw new TypeError('The filter gave no { check, message } for a user')
        results[index] = answer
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
