import type { FilterContext, FilterDefinition, FilterResult } from '@muster-auth/sdk'
import { TimeoutError, withTimeout } from '../platform/time.ts'
import type { Subject } from './facts.ts'

const SINGLE_CHECKS_AT_ONCE = 4

export const NO_ANSWER: FilterResult = { check: null, message: 'The filter gave no answer.' }

export interface FilterCall {
  readonly definition: FilterDefinition
  readonly settings: unknown
  readonly context: Omit<FilterContext, 'signal'>
  readonly timeoutMs: number
}

export interface FilterCallResult {
  /** One for each user, in their order. */
  readonly results: FilterResult[]
  /** The first thing that went wrong, even if single checks made up for it. */
  readonly fault: unknown
  /** The single checks timed out as well, so asking again would only cost time. */
  readonly isHanging: boolean
}

/** Plugins may be JavaScript. Anything but a proper result, such as a truthy `check`, counts as no answer. */
function isResult(value: FilterResult | undefined): value is FilterResult {
  return (typeof value?.check === 'boolean' || value?.check === null) && 'message' in value
}

/** A result's message, which may be written only now, by a plugin's code. */
export function readMessage(result: FilterResult): string {
  try {
    const { message } = result
    return typeof message === 'string' ? message : ''
  } catch {
    return ''
  }
}

const inOrder = (answers: ReadonlyMap<string, FilterResult>, users: readonly Subject[]) =>
  users.map(({ id }) => {
    const answer = answers.get(id)
    return isResult(answer) ? answer : NO_ANSWER
  })

/** Asks a filter about users: in bulk, and then one at a time about those it has not answered for. */
export async function runFilter(question: FilterCall, users: readonly Subject[]): Promise<FilterCallResult> {
  const { definition, settings, context, timeoutMs } = question
  const bulk = (batch: readonly Subject[]) =>
    withTimeout(timeoutMs, (signal) => {
      const answers = definition.auditFilter([...batch], settings, { ...context, signal })
      // Read at once if it is there. Otherwise every filter of a sweep would have its map in memory together.
      return 'then' in answers ? answers.then((settled) => inOrder(settled, batch)) : inOrder(answers, batch)
    })
  const single = async (user: Subject) =>
    definition.processFilter
      ? withTimeout(timeoutMs, (signal) => definition.processFilter?.(user, settings, { ...context, signal }))
      : (await bulk([user])).find((answer) => answer !== NO_ANSWER)

  let fault: unknown
  const results = await bulk(users).catch((error: unknown) => {
    fault = error
    return users.map(() => NO_ANSWER)
  })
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
