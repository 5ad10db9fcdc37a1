// Translates one of Alliance Auth's name formats, which have Python's format syntax, into a template.
import { camelCase } from 'es-toolkit'
import { BRACES_PATTERN, hasLoneBrace, isValidLayout } from '../services/accounts/templates.ts'

const TEXT_FIELDS = [
  'character_name',
  'corp_name',
  'corp_ticker',
  'alliance_name',
  'alliance_ticker',
  'alliance_or_corp_name',
  'alliance_or_corp_ticker',
  'username',
]
const NUMBER_FIELDS = ['character_id', 'corp_id', 'alliance_id']

/** The part of Python's syntax that templates can express. The index `[0]` takes the first letter. */
const FIELD_PATTERN =
  /^\{(?<field>\w+)(?<initial>\[0\])?(?<asText>!s)?(?::(?:(?<fill>.)?(?<align>[<>^=]))?(?<zero>0)?(?<width>\d*)(?:\.(?<length>\d+))?(?<type>[sd])?)?\}$/u

function translateField(text: string, defaultsToUsername: boolean): string | undefined {
  const {
    field = '',
    initial,
    asText,
    fill,
    align,
    zero,
    width,
    length,
    type,
  } = FIELD_PATTERN.exec(text)?.groups ?? {}
  const isId = NUMBER_FIELDS.includes(field)
  if (isId ? initial : !TEXT_FIELDS.includes(field)) return undefined
  const isNumber = isId && !asText
  // Python raises an error for these.
  if (isNumber ? length || type === 's' : align === '=' || type === 'd') return undefined

  const side = align === '=' ? '>' : (align ?? (isNumber ? '>' : '<'))
  const padding = Number(width) > 0 ? `${fill ?? zero ?? ''}${side}${Number(width)}` : ''
  const limit = Math.min(initial ? 1 : Infinity, Number(length ?? Infinity))
  const layout = padding + (limit === Infinity ? '' : `.${limit}`)
  if (!isValidLayout(layout)) return undefined

  const name = field === 'character_name' && defaultsToUsername ? 'characterOrUsername' : camelCase(field)
  // Alliance Auth leaves the text around an empty value as it is. A whole username is never empty.
  const isOptional = layout !== '' || !['username', 'characterOrUsername'].includes(name)
  return `{${name}${isOptional ? '?' : ''}${layout && `:${layout}`}}`
}

export function translatePythonFormat(
  format: string,
  defaultsToUsername: boolean,
): { readonly template: string } | { readonly problem: string } {
  if (hasLoneBrace(format)) return { problem: 'a brace has no partner, or is inside a placeholder' }
  if (!format.trim()) return { problem: 'it is empty' }
  let template = ''
  for (const text of format.split(BRACES_PATTERN)) {
    const translated = /^\{.*\}$/s.test(text) ? translateField(text, defaultsToUsername) : text
    if (translated === undefined) return { problem: `templates have nothing like ${text}` }
    template += translated
  }
  return { template }
}
