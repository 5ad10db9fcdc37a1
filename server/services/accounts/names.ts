import type { Character, UserWith } from '@muster-auth/sdk'
import { refuse } from '../../platform/errors.ts'

export const DEFAULT_TEMPLATE = '{characterName}'

const PLACEHOLDER = /\{([^{}]*)\}/g

const OF_MAIN = new Map<string, (main: Character) => string | undefined>([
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

type Named = UserWith<'mainCharacter' | 'state'>

const OF_USER = new Map<string, (user: Named) => string>([
  ['username', (user) => user.username],
  ['stateName', (user) => user.state.name],
])

export const PLACEHOLDERS = [...OF_MAIN.keys(), ...OF_USER.keys()]

const placeholdersIn = (template: string) => [...template.matchAll(PLACEHOLDER)].map(([, name = '']) => name)

export function assertTemplate(template: string): void {
  const used = placeholdersIn(template)
  const unknown = used.find((name) => !PLACEHOLDERS.includes(name))
  if (unknown !== undefined) {
    const message = `There is no placeholder {${unknown}}. Use any of: ${PLACEHOLDERS.join(', ')}.`
    refuse('unknown_placeholder', message, 'template')
  }
  if (/[{}]/.test(template.replaceAll(PLACEHOLDER, ''))) {
    refuse('invalid', 'A brace in the template has no partner.', 'template')
  }
  if (used.length === 0) {
    refuse('invalid', 'Without a placeholder, everyone would have the same name.', 'template')
  }
}

/** A user's name by a template. It is their username if that needs a main and they have none, or yields nothing. */
export function formatName(template: string, user: Named): string {
  const main = user.mainCharacter
  if (!main && placeholdersIn(template).some((name) => OF_MAIN.has(name))) return user.username
  const name = template.replaceAll(
    PLACEHOLDER,
    (_, key: string) => OF_USER.get(key)?.(user) ?? (main && OF_MAIN.get(key)?.(main)) ?? '',
  )
  return name.trim() || user.username
}

/** At most `limit` code points of a name, without splitting what a reader sees as one character. */
export function cutName(name: string, limit = Infinity): string {
  if (name.length <= limit) return name
  const room = Array.from(name).slice(0, limit).join('')
  const split = new Intl.Segmenter().segment(name).containing(room.length)
  return room.slice(0, split?.index).trimEnd() || room
}
