// Splits a pasted text into lines, and removes what clients and clipboards add to them.
import { Refusal } from '@muster-auth/sdk'
import { uniq } from 'es-toolkit'

// A plan with every level of every skill has about 2,500 lines, and 250,000 characters if it is localized.
export const MAX_TEXT_LENGTH = 300_000
export const MAX_LINES = 5000
export const MAX_LINE_LENGTH = 1000

const MAX_PROBLEMS = 10
const MAX_QUOTE_LENGTH = 60

export interface Line {
  /** Counts from 1, and includes blank lines. */
  readonly number: number
  /** The line as the player saw it. */
  readonly text: string
  /** That text, and also the line in the other language if it has localized names. Either may be the English one. */
  readonly variants: readonly string[]
}

export interface LineProblem {
  readonly line: Pick<Line, 'number' | 'text'>
  readonly reason: string
}

// Some clients leave out the closing tag, and then the asterisk ends the name.
const LOCALIZED_NAME = /<localized hint="([^<]*?)">([^<*]*)\*?(?:<\/localized>)?/gi

const ENTITIES: Readonly<Record<string, string>> = {
  '&amp;': '&',
  '&apos;': "'",
  '&gt;': '>',
  '&lt;': '<',
  '&nbsp;': ' ',
  '&quot;': '"',
}

function decodeEntity(entity: string): string {
  if (!entity.startsWith('&#')) return ENTITIES[entity.toLowerCase()] ?? entity
  // The leading zero turns `x27` into a hexadecimal number, and does not change a decimal one.
  const codePoint = Number(`0${entity.slice(2, -1)}`)
  return codePoint <= 0x10_ff_ff ? String.fromCodePoint(codePoint) : entity
}

/** Invisible characters, such as byte order marks, are removed. Tabs and non-breaking spaces become spaces. */
const normalize = (text: string) =>
  text
    .replaceAll(/&#?\w{1,8};/g, decodeEntity)
    .replaceAll(/\p{Cf}/gu, '')
    .replaceAll(/\s+/g, ' ')
    .trim()

function refuse(code: string, message: string): never {
  throw new Refusal({ field: 'text', code, message })
}

/** Throws a `Refusal` that names the first of these lines and counts the rest, unless there are none. */
export function assertNoLineProblems(problems: readonly LineProblem[]): void {
  if (problems.length === 0) return
  const messages = problems.slice(0, MAX_PROBLEMS).map(({ line: { number, text }, reason }) => {
    const quote = text.length > MAX_QUOTE_LENGTH ? `${text.slice(0, MAX_QUOTE_LENGTH)}…` : text
    return `Line ${number}, "${quote.replaceAll(/[\p{Cc}\p{Cs}]/gu, '\uFFFD')}": ${reason}`
  })
  if (problems.length > MAX_PROBLEMS) messages.push(`In all, ${problems.length} lines have problems.`)
  throw new Refusal(...messages.map((message) => ({ field: 'text', code: 'unreadable_line', message })))
}

/** Returns the lines that are not blank. It refuses a text that exceeds a limit. */
export function splitLines(pasted: string): Line[] {
  if (pasted.length > MAX_TEXT_LENGTH)
    refuse(
      'too_long',
      `The text has ${pasted.length} characters, but at most ${MAX_TEXT_LENGTH} are allowed.`,
    )
  const rawLines = pasted.trimEnd().split(/\r\n|[\r\n\u2028\u2029]/)
  if (rawLines.length > MAX_LINES)
    refuse('too_long', `The text has ${rawLines.length} lines, but at most ${MAX_LINES} are allowed.`)

  const lines: Line[] = []
  const problems: LineProblem[] = []
  for (const [index, raw] of rawLines.entries()) {
    const text = normalize(raw.replaceAll(LOCALIZED_NAME, '$2'))
    const variants = uniq([text, normalize(raw.replaceAll(LOCALIZED_NAME, '$1'))]).filter(Boolean)
    const line = { number: index + 1, text, variants }
    if (raw.length > MAX_LINE_LENGTH)
      problems.push({ line, reason: `A line can have at most ${MAX_LINE_LENGTH} characters.` })
    else if (variants.some((variant) => /[\p{Cc}\p{Cs}]/u.test(variant)))
      problems.push({ line, reason: 'It has a control character.' })
    // A text that is copied from a chat may still be between the marks of a code block.
    else if (variants.length > 0 && text !== '```') lines.push(line)
  }
  assertNoLineProblems(problems)
  return lines
}

/** Returns a name without the asterisk that marks it as localized, or undefined if the text cannot be a name. */
export function toName(text: string): string | undefined {
  const name = text.trim().replace(/ ?\*$/, '')
  return /\p{L}/u.test(name) && !/[<>]|^\[/.test(name) ? name : undefined
}
