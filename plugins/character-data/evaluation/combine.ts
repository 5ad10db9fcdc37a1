// How the findings about a user's characters become the filter's answer.
import type { Finding, Truth } from './findings.ts'
import type { Options } from './options.ts'

export type Rules = Pick<Options, 'characters' | 'negate' | 'missingData' | 'storedData'>

/** Null is unknown. */
type Check = boolean | null

/** Data that need not be up to date is never waited for. */
const isMissing = (truth: Truth, { storedData }: Rules) =>
  truth === 'missing' || (truth === 'unknown' && storedData !== 'withToken')

function toCheck(truth: Truth, rules: Rules): Check {
  if (typeof truth === 'boolean') return truth
  if (!isMissing(truth, rules) || rules.missingData === 'unknown') return null
  // The worst case for the user is a miss, or a match if the filter is negated.
  if (rules.missingData === 'fail') return rules.negate
  // To leave a character out, give it the value that cannot decide anything.
  return rules.characters === 'all'
}

/** Three-valued logic, in which one `decisive` value settles the result: true for "or", and false for "and". */
const reduceChecks = (checks: readonly Check[], decisive: boolean): Check =>
  checks.includes(decisive) ? decisive : checks.includes(null) ? null : !decisive

const checkRequirement = (findings: readonly Finding[], rules: Rules): Check =>
  reduceChecks(
    findings.map(({ truth }) => toCheck(truth, rules)),
    rules.characters !== 'all',
  )

/** Each requirement has one finding for each character. All must be met, but not all by the same character. */
export function combineFindings(requirements: readonly (readonly Finding[])[], rules: Rules): Check {
  if (rules.missingData === 'pass') {
    const findings = requirements.flat()
    if (findings.length > 0 && findings.every(({ truth }) => isMissing(truth, rules))) return true
  }
  const isMet = reduceChecks(
    requirements.map((findings) => checkRequirement(findings, rules)),
    false,
  )
  return isMet === null ? null : isMet !== rules.negate
}

/** Lists the findings that have led to the answer, each with the position of its character. */
export function listDecisiveFindings(
  requirements: readonly (readonly Finding[])[],
  rules: Rules,
): { finding: Finding; position: number }[] {
  const checks = requirements.map((findings) => checkRequirement(findings, rules))
  const isMet = reduceChecks(checks, false)
  return requirements
    .filter((_, index) => checks[index] === isMet)
    .flatMap((findings) => findings.map((finding, position) => ({ finding, position })))
    .filter(({ finding }) => toCheck(finding.truth, rules) === isMet)
}
