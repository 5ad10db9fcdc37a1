import type { Message } from '@muster-auth/sdk'

/**
 * Whether a character meets a condition. There are two reasons why that may be open. It is `unknown` while Muster waits
 * for EVE, and `missing` if waiting cannot help, as when the member has given no token.
 */
export type Truth = boolean | 'unknown' | 'missing'

/** What a filter has found out about one character. */
export interface Finding {
  readonly truth: Truth
  /** States the fact. The character's name is added to the values as `character`. */
  readonly explain: () => Message
  /** When the truth may change by the passing of time alone, in milliseconds since 1970. */
  readonly validUntil?: number | undefined
  /** The member can change the finding by granting scopes. */
  readonly lacksToken?: boolean | undefined
  /** The finding does not come from the character's data, so fetching that again cannot change it. */
  readonly ignoresData?: boolean | undefined
}

export const createFinding = (truth: Truth, key: string, values?: Message['values']): Finding => ({
  truth,
  explain: () => ({ key, values }),
})

export const limitValidity = (finding: Finding, until = Infinity): Finding =>
  until < (finding.validUntil ?? Infinity)
    ? { truth: finding.truth, explain: finding.explain, validUntil: until, lacksToken: finding.lacksToken }
    : finding

// In both orders, `unknown` comes before `missing`. What EVE has yet to say could still decide the whole, and so an
// outage would otherwise turn a pass into a failure.
const AND_ORDER: readonly Truth[] = [false, 'unknown', 'missing', true]
const OR_ORDER: readonly Truth[] = [true, 'unknown', 'missing', false]

const chooseBy =
  (order: readonly Truth[]) =>
  (a: Finding, b: Finding): Finding =>
    order.indexOf(b.truth) < order.indexOf(a.truth)
      ? limitValidity(b, a.validUntil)
      : limitValidity(a, b.validUntil)

/** Returns the finding that decides whether both hold. Of two equal ones, that is the first. */
export const both = chooseBy(AND_ORDER)

/** Returns the finding that decides whether either holds. Of two equal ones, that is the first. */
export const either = chooseBy(OR_ORDER)
