import type { Message } from '@muster-auth/sdk'

/** Joins whole statements with commas. */
export function joinStatements(statements: readonly Message[]): Message {
  const [first] = statements
  return first && statements.length === 1 ? first : { key: '{statements}', values: { statements } }
}

/** Lists names as "A, B or C". */
export function listAlternatives(names: readonly string[]): string | Message {
  const others = [...new Set(names)]
  const last = others.pop() ?? ''
  return others.length === 0 ? last : { key: '{others} or {last}', values: { others, last } }
}

/** The keys of a sentence for a filter as it is, and for the negated filter. */
export type SentenceKeys = readonly [plain: string, negated: string]

export const chooseSentence = (
  [plain, negated]: SentenceKeys,
  config: { negate: boolean },
  values?: Message['values'],
): Message => ({ key: config.negate ? negated : plain, values })
