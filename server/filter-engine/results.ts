import type { FilterAnswer, FilterResult } from '@muster-auth/sdk'
import { formatMessage, translatable, type TranslatableText } from '../platform/message.ts'
import { readPluginMessage } from '../platform/plugins/read-message.ts'
import { readPluginFix, type ResultFix } from './read-fix.ts'

/** What a filter says about a user, as the server reads it. */
export interface UserResult {
  readonly check: boolean | null
  readonly message: TranslatableText
  /** The filter, or one of its terms at any depth, has set `bypassesBrake` for the user. */
  readonly bypassesBrake?: boolean | undefined
  readonly isWithheld?: FilterAnswer['isWithheld']
}

/** The plugin that gives the answers. */
interface AnswerSource {
  readonly pluginId: string
  /** Runs code that reads the plugin's getters, and interrupts it if it does not return. */
  readonly guard: (work: () => void) => Promise<unknown>
  readonly onBadMessage: (error: unknown) => void
  readonly onBadFix: (error: unknown) => void
}

const NO_ANSWER_MESSAGE = translatable('The filter gave no answer.')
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
  /** The positions for which the filter, or one of its terms, has set `bypassesBrake`. */
  readonly bypassing = new Set<number>()
  /** The positions of the failures that are due to withheld data (true), or may be (null). */
  readonly withheld = new Map<number, true | null>()
  readonly #answers: (FilterAnswer | undefined)[]
  /** If there is no plugin to ask, this is the message for all users. */
  readonly #source: AnswerSource | { readonly message: TranslatableText }
  #messages: (TranslatableText | undefined)[] | undefined

  constructor(
    filterName: string,
    size: number,
    source: AnswerSource | { message: TranslatableText } = { message: NO_ANSWER_MESSAGE },
  ) {
    this.filterName = filterName
    this.checks = Array<boolean | null>(size).fill(null)
    this.#answers = Array<FilterAnswer | undefined>(size).fill(undefined)
    this.#source = source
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
    if (answer.bypassesBrake === true) this.bypassing.add(position)
    const isWithheld = check === false && answer.isWithheld
    if (isWithheld === true || isWithheld === null) this.withheld.set(position, isWithheld)
    this.checks[position] = check
    this.#answers[position] = answer
    return true
  }

  listUnanswered(): number[] {
    if (!this.#answers.includes(undefined)) return []
    return this.#answers.flatMap((answer, position) => (answer ? [] : position))
  }

  get(position: number): UserResult {
    return new PositionedResult(this, position)
  }

  /** Returns the result as another filter reads it. */
  getNamed(position: number): NamedResult {
    return new NamedResult(this, position)
  }

  /** The server must load a message before it reads it. Another filter need not, because its own call is guarded. */
  getMessage(position: number): TranslatableText {
    return this.#messages?.[position] ?? this.#readMessage(position)
  }

  async loadMessages(positions: Iterable<number> = this.checks.keys()): Promise<void> {
    const messages = (this.#messages ??= Array<TranslatableText | undefined>(this.checks.length).fill(
      undefined,
    ))
    const missing = [...positions].filter(
      (position) => this.#answers[position] && messages[position] === undefined,
    )
    if (missing.length === 0 || 'message' in this.#source) return
    await this.#source
      .guard(() => {
        for (const position of missing) messages[position] ??= this.#readMessage(position)
      })
      .catch(() => {
        for (const position of missing) messages[position] ??= ''
      })
  }

  /** Reads the fix of a result that is not a pass. A fix may be a getter too, and a bad one is logged and left out. */
  async loadFix(position: number): Promise<ResultFix | undefined> {
    const source = this.#source
    const answer = this.#answers[position]
    if (!answer || this.checks[position] === true || 'message' in source) return undefined
    let fix: ResultFix | undefined
    await source.guard(() => (fix = readPluginFix(answer.fix, source.pluginId))).catch(source.onBadFix)
    return fix
  }

  /** A message may be a getter, which can throw or return anything. */
  #readMessage(position: number): TranslatableText {
    const source = this.#source
    if ('message' in source) return source.message
    const answer = this.#answers[position]
    try {
      return answer ? readPluginMessage(answer.message, source.pluginId) : NO_ANSWER_MESSAGE
    } catch (error) {
      source.onBadMessage(error)
      return ''
    }
  }
}

class PositionedResult implements UserResult {
  readonly check: boolean | null
  readonly #results: FilterResults
  readonly #position: number

  constructor(results: FilterResults, position: number) {
    this.check = results.checks[position] ?? null
    this.#results = results
    this.#position = position
  }

  get message(): TranslatableText {
    return this.#results.getMessage(this.#position)
  }

  get bypassesBrake(): boolean {
    return this.#results.bypassing.has(this.#position)
  }

  get isWithheld(): boolean | null {
    const { withheld } = this.#results
    const isWithheld = withheld.size > 0 && withheld.get(this.#position)
    return isWithheld === undefined ? false : isWithheld
  }
}

class NamedResult extends PositionedResult implements FilterResult {
  readonly filterName: string

  constructor(results: FilterResults, position: number) {
    super(results, position)
    this.filterName = results.filterName
  }

  override get message(): string {
    return formatMessage(super.message)
  }
}
