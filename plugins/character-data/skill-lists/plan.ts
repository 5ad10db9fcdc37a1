// Reads a skill plan as the game copies it, or as EVEMon exports it.
import { uniq } from 'es-toolkit'
import { assertNoLineProblems, toName, type Line, type LineProblem } from './lines.ts'

export interface PlannedSkill {
  readonly line: number
  /** The names to look up. The first one that EVE knows is the skill. */
  readonly candidates: readonly string[]
  readonly level: number
}

export interface SkillPlan {
  readonly format: 'plan'
  /** There is one for each line, so a skill can be repeated. Its highest level is the one that counts. */
  readonly skills: readonly PlannedSkill[]
}

const ROMAN_LEVELS = ['I', 'II', 'III', 'IV', 'V']

const LEVEL = String.raw` (?:level )?([1-5]|IV|V|I{1,3})\*?`
const LEVEL_AT_END = new RegExp(`${LEVEL}$`, 'i')
const LEVEL_BEFORE_NOTE = new RegExp(String.raw`${LEVEL} \(`, 'i')

const EVEMON_MARKUP = /<\/?(?:a|b|br)\b[^<>]*>|\[\/?b\]/gi

/** EVEMon's heading, its remapping points and the lines of its footer. None of them names a skill. */
const EVEMON_REMARKS = [
  /^Skill plan for /,
  // The asterisks of a remapping point must not hide a skill that somebody has emphasized.
  /^\*{3}.*(?<! (?:[1-5]|IV|V|I{1,3}))\*{3}$/i,
  /^\d+ unique skills?, /,
  /^(?:Total time|Completion|Cost): /,
  /^N\.B\. Skill costs /,
]

const removeMarkup = (text: string) => text.replaceAll(EVEMON_MARKUP, '').trim()

/** EVEMon can put a number before the skill, and the training time in parentheses after it. */
function readSkill(variant: string): { name: string; level: number } | undefined {
  const text = removeMarkup(variant).replace(/^\d+\. /, '')
  const match = (text.endsWith(')') ? LEVEL_BEFORE_NOTE : LEVEL_AT_END).exec(text)
  const name = match && toName(text.slice(0, match.index))
  if (!name) return undefined
  const numeral = match[1] ?? ''
  return { name, level: Number(numeral) || ROMAN_LEVELS.indexOf(numeral.toUpperCase()) + 1 }
}

function isRemark(line: Line): boolean {
  const text = removeMarkup(line.text)
  return (text === '' && line.text !== '') || EVEMON_REMARKS.some((remark) => remark.test(text))
}

export function readSkillPlan(lines: readonly Line[]): SkillPlan {
  const skills: PlannedSkill[] = []
  const problems: LineProblem[] = []
  for (const line of lines.filter((each) => !isRemark(each))) {
    const found = line.variants.flatMap((variant) => readSkill(variant) ?? [])
    const level = found[0]?.level
    if (level) skills.push({ line: line.number, candidates: uniq(found.map(({ name }) => name)), level })
    else
      problems.push({
        line,
        reason: 'Expected a skill and a level from 1 to 5, or "[Ship, Name]" to begin a fitting.',
      })
  }
  assertNoLineProblems(problems)
  return { format: 'plan', skills }
}
