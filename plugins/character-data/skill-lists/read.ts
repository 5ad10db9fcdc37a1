import { Refusal } from '@muster-auth/sdk'
import { isFitHeader, readFittings, type Fittings } from './fitting.ts'
import { splitLines } from './lines.ts'
import { readSkillPlan, type SkillPlan } from './plan.ts'

/**
 * Reads a pasted skill plan, or one or more fittings, into names that are still to be looked up. It throws a
 * `Refusal` that names the lines that it cannot read.
 */
export function readSkillListText(text: string): SkillPlan | Fittings {
  const lines = splitLines(text)
  // Only the header tells the formats apart, because "Damage Control II" looks like a skill with a level.
  if (lines.some(isFitHeader)) return readFittings(lines)
  const plan = readSkillPlan(lines)
  if (plan.skills.length > 0) return plan
  throw new Refusal({ field: 'text', code: 'no_skills', message: 'Paste a skill plan or a fitting.' })
}
