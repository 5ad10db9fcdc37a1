import type { FilterAnswer, FilterFix, Message } from '@muster-auth/sdk'
import { uniqBy } from 'es-toolkit'
import { combineFindings, isFailureWithheld, listDecisiveFindings, type Rules } from './combine.ts'
import type { Finding } from './findings.ts'
import { listSome } from './wording.ts'

const MAX_STATEMENTS = 6

/** The buttons that an answer can offer. */
export type Fixes = Readonly<Partial<Record<'grant' | 'refresh', FilterFix>>>

/** An answer that builds its message only when the message is read. A sweep reads almost no messages. */
export class CombinedAnswer implements FilterAnswer {
  readonly check: boolean | null
  readonly isWithheld: boolean | null
  readonly validUntil: Date | undefined
  readonly #names: readonly string[]
  readonly #requirements: readonly (readonly Finding[])[]
  readonly #rules: Rules
  readonly #fixes: Fixes

  /** Each of the `requirements` has a finding for each of the characters with these `names`. */
  constructor(
    names: readonly string[],
    requirements: readonly (readonly Finding[])[],
    rules: Rules,
    fixes: Fixes,
  ) {
    this.check = combineFindings(requirements, rules)
    this.isWithheld = this.check === false && isFailureWithheld(requirements, rules)
    let until = Infinity
    for (const findings of requirements)
      for (const { validUntil = Infinity } of findings) until = Math.min(until, validUntil)
    this.validUntil = until === Infinity ? undefined : new Date(until)
    this.#names = names
    this.#requirements = requirements
    this.#rules = rules
    this.#fixes = fixes
  }

  get message(): Message {
    // Only a filter on alts can be left without a character to look at.
    if (this.#names.length === 0) return { key: 'No alts' }
    const statements = listDecisiveFindings(this.#requirements, this.#rules).map(({ finding, position }) => {
      const { key, values } = finding.explain()
      return { key, values: { ...values, character: this.#names[position] ?? '' } }
    })
    return listSome(
      uniqBy(statements, (statement) => JSON.stringify(statement)),
      MAX_STATEMENTS,
    )
  }

  get fix(): FilterFix | undefined {
    if (this.check === true) return undefined
    const decisive = listDecisiveFindings(this.#requirements, this.#rules)
    if (decisive.some(({ finding }) => finding.lacksToken)) return this.#fixes.grant
    return decisive.some(({ finding }) => !finding.ignoresData) ? this.#fixes.refresh : undefined
  }
}
