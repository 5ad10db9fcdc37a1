// How the findings about a user's characters become the filter's answer.
import type { Finding, Truth } from './findings.ts'
import type { Options } from './options.ts'

export type Rules = Pick<Options, 'characters' | 'negate' | 'missingData' | 'storedData' | 'importedFrom'>

/** Null is unknown. */
type Check = boolean | null

/** Data that need not be up to date is never waited for. */
const isMissing = (truth: Truth, { storedData }: Rules) =>
  truth === 'missing' || (truth === 'unknown' && storedData !== 'withToken')

/** `assumed` is what `missingData: 'fail'` takes a missing finding for. The worst case is a miss, unless it is negated. */
function toCheck(truth: Truth, rules: Rules, assumed = rules.negate): Check {
  if (typeof truth === 'boolean') return truth
  if (!isMissing(truth, rules) || rules.missingData === 'unknown') return null
  if (rules.missingData === 'fail') return assumed
  // To leave a character out, give it the value that cannot decide anything.
  return rules.characters === 'all'
}

/** Three-valued logic, in which one `decisive` value settles the result: true for "or", and false for "and". */
const reduceChecks = (checks: readonly Check[], decisive: boolean): Check =>
  checks.includes(decisive) ? decisive : checks.includes(null) ? null : !decisive

const checkRequirement = (findings: readonly Finding[], rules: Rules, assumed?: boolean): Check =>
  reduceChecks(
    findings.map(({ truth }) => toCheck(truth, rules, assumed)),
    rules.characters !== 'all',
  )

function checkRequirements(
  requirements: readonly (readonly Finding[])[],
  rules: Rules,
  assumed?: boolean,
): Check {
  const isMet = reduceChecks(
    requirements.map((findings) => checkRequirement(findings, rules, assumed)),
    false,
  )
  return isMet === null ? null : isMet !== rules.negate
}

/** Each requirement has one finding for each character. All must be met, but not all by the same character. */
export function combineFindings(requirements: readonly (readonly Finding[])[], rules: Rules): Check {
  if (rules.missingData === 'pass') {
    const findings = requirements.flat()
    if (findings.length > 0 && findings.every(({ truth }) => isMissing(truth, rules))) return true
  }
  return checkRequirements(requirements, rules)
}

/** An imported filter answers as in Alliance Auth, whose expressions negate a failure for want of data like any other. */
export const keepsImportedLogic = ({ importedFrom, storedData }: Rules): boolean =>
  importedFrom !== undefined && storedData !== 'withToken'

/** Says whether a failure would be a pass if the missing data were the best for the user. */
export function isFailureWithheld(requirements: readonly (readonly Finding[])[], rules: Rules): Check {
  if (rules.missingData !== 'fail' || keepsImportedLogic(rules)) return false
  const hasMissing = requirements.some((findings) => findings.some(({ truth }) => isMissing(truth, rules)))
  return hasMissing && checkRequirements(requirements, rules, !rules.negate)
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
