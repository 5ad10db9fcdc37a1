import type { FilterContext, FilterDefinition, FilterResult } from '@muster-auth/sdk'
import { TimeoutError, withTimeout } from '../platform/time.ts'
import type { Subject } from './facts.ts'

const SINGLE_CHECKS_AT_ONCE = 4

export const NO_ANSWER: FilterResult = { check: null, message: 'The filter gave no answer.' }

export interface Question {
  readonly definition: FilterDefinition
  readonly settings: unknown
  readonly context: Omit<FilterContext, 'signal'>
  readonly timeoutMs: number
}

export interface Answers {
  /** One for each user, in their order. */
  readonly results: FilterResult[]
  /** The first thing that went wrong, even if single checks made up for it. */
  readonly fault: unknown
  /** The single checks timed out as well, so asking again would only cost time. */
  readonly isHanging: boolean
}

/** Plugins may be JavaScript. Anything but a proper result, such as a truthy `check`, counts as no answer. */
function isResult(value: FilterResult | undefined): value is FilterResult {
  return (typeof value?.check === 'boolean' || value?.check === null) && typeof value.message === 'string'
}

/** Asks a filter about users: in bulk, and then one at a time about those it has not answered for. */
export async function ask(question: Question, users: readonly Subject[]): Promise<Answers> {
  const { definition, settings, context, timeoutMs } = question
  const bulk = (batch: readonly Subject[]) =>
    withTimeout(timeoutMs, (signal) => definition.auditFilter([...batch], settings, { ...context, signal }))
  const single = async (user: Subject) =>
    definition.processFilter
      ? withTimeout(timeoutMs, (signal) => definition.processFilter?.(user, settings, { ...context, signal }))
      : (await bulk([user])).get(user.id)

  let fault: unknown
  let results: FilterResult[]
  try {
    const answers = await bulk(users)
    results = users.map(({ id }) => {
      const answer = answers.get(id)
      return isResult(answer) ? answer : NO_ANSWER
    })
  } catch (error) {
    fault = error
    results = users.map(() => NO_ANSWER)
  }
  if (!results.includes(NO_ANSWER)) return { results, fault, isHanging: false }

  const unanswered = users.entries().filter(([index]) => results[index] === NO_ANSWER)
  let timeouts = 0
  // A worker whose check times out stops, so a filter that hangs for everyone costs one timeout, not one each.
  async function work(): Promise<void> {
    for (let next = unanswered.next(); !next.done; next = unanswered.next()) {
      const [index, user] = next.value
      try {
        const answer = await single(user)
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
  await Promise.all(Array.from({ length: SINGLE_CHECKS_AT_ONCE }, work))
  return { results, fault, isHanging: timeouts === SINGLE_CHECKS_AT_ONCE }
}
