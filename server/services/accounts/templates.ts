// The syntax of name templates.
import { refuse } from '../../platform/errors.ts'

/** The part of a placeholder after its colon: `[[fill]align][width][.length]`. */
const LAYOUT_PATTERN = /^(?:(?<fill>.)?(?<align>[<>^]))?(?<width>[1-9]\d{0,2})?(?:\.(?<length>\d{1,3}))?$/u

/** Splitting by this puts doubled braces and placeholders at the odd positions. */
export const BRACES_PATTERN = /(\{\{|\}\}|\{[^{}]*\})/

export interface Placeholder {
  readonly name: string
  /** It ends with "?". An empty value then changes nothing around it, and the user needs no main. */
  readonly isOptional: boolean
  readonly layout: string
}

export const isValidLayout = (layout: string): boolean => LAYOUT_PATTERN.test(layout)

/** Splits a template into its own text and its placeholders. */
export const parseTemplate = (template: string): (string | Placeholder)[] =>
  template.split(BRACES_PATTERN).map((text, index) => {
    if (index % 2 === 0) return text
    if (text === '{{' || text === '}}') return text.charAt(0)
    const [head = '', ...layout] = text.slice(1, -1).split(':')
    return { name: head.replace(/\?$/, ''), isOptional: head.endsWith('?'), layout: layout.join(':') }
  })

export const hasLoneBrace = (template: string): boolean =>
  template.split(BRACES_PATTERN).some((text, index) => index % 2 === 0 && /[{}]/.test(text))

export function assertValidSyntax(template: string): void {
  if (hasLoneBrace(template)) {
    refuse(
      'invalid',
      'A brace in the template has no partner. Double it to put it into the name.',
      'template',
    )
  }
  for (const part of parseTemplate(template)) {
    if (typeof part === 'string' || isValidLayout(part.layout)) continue
    const message = `"${part.layout}" after {${part.name}} is not a layout, such as ".5" or "_>8". Its numbers go up to 999.`
    refuse('invalid', message, 'template')
  }
}

/** Cuts and pads a value. Lengths are in code points. */
export function applyLayout(value: string, layout: string): string {
  if (!layout) return value
  const { fill = ' ', align, width = 0, length = Infinity } = LAYOUT_PATTERN.exec(layout)?.groups ?? {}
  const kept = Array.from(value).slice(0, Number(length))
  const padding = Math.max(Number(width) - kept.length, 0)
  const before = align === '>' ? padding : align === '^' ? Math.floor(padding / 2) : 0
  return fill.repeat(before) + kept.join('') + fill.repeat(padding - before)
}
