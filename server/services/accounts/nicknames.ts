import type { Character, UserWith } from '@muster-auth/sdk'
import { refuse } from '../../platform/errors.ts'
import { joinNameParts, type NamePart } from './empty-values.ts'
import { applyLayout, assertValidSyntax, parseTemplate, type Placeholder } from './templates.ts'

export const DEFAULT_NICKNAME_TEMPLATE = '{characterName}'

const MAIN_CHARACTER_PLACEHOLDERS = new Map<string, (main: Character) => string | undefined>([
  ['characterName', (main) => main.name],
  ['characterId', (main) => main.id],
  ['corpName', (main) => main.corporation.name],
  ['corpTicker', (main) => main.corporation.ticker],
  ['corpId', (main) => main.corporation.id],
  ['allianceName', (main) => main.alliance?.name],
  ['allianceTicker', (main) => main.alliance?.ticker],
  ['allianceId', (main) => main.alliance?.id],
  ['allianceOrCorpName', (main) => (main.alliance ?? main.corporation).name],
  ['allianceOrCorpTicker', (main) => (main.alliance ?? main.corporation).ticker],
])

type TemplateUser = Pick<UserWith<'mainCharacter' | 'state'>, 'username' | 'mainCharacter' | 'state'>

const USER_PLACEHOLDERS = new Map<string, (user: TemplateUser) => string>([
  ['username', (user) => user.username],
  ['characterOrUsername', (user) => user.mainCharacter?.name ?? user.username],
  ['stateName', (user) => user.state.name],
])

export const NICKNAME_PLACEHOLDERS = [...MAIN_CHARACTER_PLACEHOLDERS.keys(), ...USER_PLACEHOLDERS.keys()]

const listPlaceholders = (parts: readonly (string | Placeholder)[]) =>
  parts.filter((part) => typeof part !== 'string')

export function assertValidTemplate(template: string): void {
  const used = listPlaceholders(parseTemplate(template))
  const unknown = used.find(({ name }) => !NICKNAME_PLACEHOLDERS.includes(name))
  if (unknown) {
    const message = `There is no placeholder {${unknown.name}}. Use any of: ${NICKNAME_PLACEHOLDERS.join(', ')}.`
    refuse('unknown_placeholder', message, 'template')
  }
  assertValidSyntax(template)
  if (used.length === 0) {
    refuse('invalid', 'Without a placeholder, everyone would have the same name.', 'template')
  }
}

/** Whether a service would drop all of a value, such as "★". It is tried between letters, as a part of a name. */
const isDropped = (value: string, clean: (name: string) => string) =>
  /^[^\p{L}\p{N}]+$/u.test(value) && clean(`a${value.replaceAll(/\s/g, '')}a`) === 'aa'

/**
 * Fills in a template for a user. The nickname is the username instead if the template needs a main character and
 * the user has none, or if the result is empty. A value counts as empty if `clean` would leave nothing of it.
 */
export function formatNickname(
  template: string,
  user: TemplateUser,
  clean: (name: string) => string,
): string {
  const main = user.mainCharacter
  const parts = parseTemplate(template)
  const needsMain = ({ name, isOptional }: Placeholder) =>
    !isOptional && MAIN_CHARACTER_PLACEHOLDERS.has(name)
  if (!main && listPlaceholders(parts).some(needsMain)) return user.username

  function fillIn({ name, isOptional, layout }: Placeholder): NamePart {
    const value =
      USER_PLACEHOLDERS.get(name)?.(user) ?? (main && MAIN_CHARACTER_PLACEHOLDERS.get(name)?.(main))
    const text = applyLayout(value ?? '', layout)
    // As the template's own text, a blank value takes nothing with it.
    if (isOptional) return { text, isValue: text.trim() !== '' }
    return { text: !value || isDropped(value, clean) ? '' : text, isValue: true }
  }
  const filled = parts.map((part) =>
    typeof part === 'string' ? { text: part, isValue: false } : fillIn(part),
  )
  return joinNameParts(filled).trim() || user.username
}

/** Shortens a name to at most `limit` code points, without splitting what a person sees as one character. */
export function truncateNickname(name: string, limit = Infinity): string {
  if (name.length <= limit) return name
  const prefix = Array.from(name).slice(0, limit).join('')
  const boundary = new Intl.Segmenter().segment(name).containing(prefix.length)
  return prefix.slice(0, boundary?.index).trimEnd() || prefix
}
