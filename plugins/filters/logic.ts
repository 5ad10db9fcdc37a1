// What an expression answers when some of its terms could turn out either way.
import type { FilterAnswer } from '@muster-auth/sdk'

export type Verdict = Pick<FilterAnswer, 'check' | 'isWithheld'>

/** Whether an expression passes if this many of its terms do. */
export type Test = (passed: number) => boolean

/** A term that could turn out either way. A repeated term has one answer, and counts as often as it is listed. */
export interface OpenTerm {
  readonly times: number
  readonly result: Verdict
}

/**
 * Lists how many terms may pass: none, as few as possible, or all. An operator tells apart only none, one and all, so
 * these three stand for every other choice.
 */
function listPassCounts(terms: readonly OpenTerm[]): number[] {
  if (terms.length === 0) return [0]
  let fewest = Infinity
  let all = 0
  for (const { times } of terms) {
    fewest = Math.min(fewest, times)
    all += times
  }
  return [0, fewest, all]
}

/**
 * An expression passes only if it would pass whatever its withheld terms are. It is unknown if its unknown terms decide
 * that. A term of which it is unknown whether it is withheld has failed for certain, or else is withheld.
 */
export function judgeOpenTerms(test: Test, passed: number, open: readonly OpenTerm[]): Verdict {
  const outcomes = listPassCounts(open).map((count) => test(passed + count))
  if (!outcomes.includes(false)) return { check: true }
  if (!outcomes.includes(true)) return { check: false }

  const unknownCounts = listPassCounts(open.filter(({ result }) => result.check === null))
  const withheldCounts = listPassCounts(open.filter(({ result }) => result.isWithheld))
  const canSettleAs = (outcome: boolean) =>
    unknownCounts.some((unknown) =>
      withheldCounts.every((withheld) => test(passed + unknown + withheld) === outcome),
    )
  if (canSettleAs(true)) return { check: null }
  return { check: false, isWithheld: canSettleAs(false) ? null : true }
}
