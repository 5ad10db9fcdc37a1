import type { FilterAnswer, FilterResult } from '@muster-auth/sdk'
import { formatMessage } from '../platform/message.ts'

/** Runs code that reads a plugin's getters, and interrupts it if it does not return. */
type Guard = (work: () => void) => Promise<unknown>

const NO_ANSWER_MESSAGE = 'The filter gave no answer.'
/** A later date can only mean "never", and the database may be unable to store it. */
const LAST_EXPIRY = Date.UTC(9999, 0)

/**
 * What one filter says about a batch of users, by their position in the batch. It is safe to read, whatever the plugin
 * has returned. A sweep reads millions of checks and almost no messages, so the messages are read only on demand.
 */
export class FilterResults {
  readonly filterName: string
  /** The check is null both if the filter gave no answer and if it answered that it cannot tell. */
  readonly checks: (boolean | null)[]
  /** The time in milliseconds at which each answer runs out, for the answers that do. */
  readonly expiries = new Map<number, number>()
  readonly #answers: (FilterAnswer | undefined)[]
  readonly #guard: Guard
  #messages: (string | undefined)[] | undefined

  constructor(filterName: string, size: number, guard: Guard = async (work) => work()) {
    this.filterName = filterName
    this.checks = Array<boolean | null>(size).fill(null)
    this.#answers = Array<FilterAnswer | undefined>(size).fill(undefined)
    this.#guard = guard
  }

  /** A plugin may be untyped JavaScript. A malformed result, such as a truthy `check`, counts as no answer. */
  set(position: number, answer: FilterAnswer | undefined): boolean {
    const check = answer?.check
    if (!answer || (typeof check !== 'boolean' && check !== null)) return false
    const { validUntil } = answer
    if (validUntil != null) {
      if (!(validUntil instanceof Date) || Number.isNaN(validUntil.getTime())) return false
      if (validUntil.getTime() < LAST_EXPIRY) this.expiries.set(position, validUntil.getTime())
    }
    this.checks[position] = check
    this.#answers[position] = answer
    return true
  }

  listUnanswered(): number[] {
    if (!this.#answers.includes(undefined)) return []
    return this.#answers.flatMap((answer, position) => (answer ? [] : position))
  }

  get(position: number): NamedResult {
    return new NamedResult(this, position)
  }

  /** The server must load a message before it reads it. Another filter need not, because its own call is guarded. */
  getMessage(position: number): string {
    return this.#messages?.[position] ?? readMessage(this.#answers[position])
  }

  async loadMessages(positions: Iterable<number> = this.checks.keys()): Promise<void> {
    const messages = (this.#messages ??= Array<string | undefined>(this.checks.length).fill(undefined))
    const missing = [...positions].filter(
      (position) => this.#answers[position] && messages[position] === undefined,
    )
    if (missing.length === 0) return
    await this.#guard(() => {
      for (const position of missing) messages[position] ??= readMessage(this.#answers[position])
    }).catch(() => {
      for (const position of missing) messages[position] ??= ''
    })
  }
}

class NamedResult implements FilterResult {
  readonly check: boolean | null
  readonly filterName: string
  readonly #results: FilterResults
  readonly #position: number

  constructor(results: FilterResults, position: number) {
    this.check = results.checks[position] ?? null
    this.filterName = results.filterName
    this.#results = results
    this.#position = position
  }

  get message(): string {
    return this.#results.getMessage(this.#position)
  }
}

/** A message may be a getter, which can throw or return anything. */
function readMessage(answer: FilterAnswer | undefined): string {
  try {
    const message = answer ? answer.message : NO_ANSWER_MESSAGE
    return typeof message === 'string'
      ? message
      : typeof message?.key === 'string'
        ? formatMessage(message)
        : ''
  } catch {
    return ''
  }
}
