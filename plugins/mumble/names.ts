/** Mumble allows these characters in a name, unless its `username` setting says otherwise. */
const ALLOWED_CHARACTER = /^[-=_[\]{}()@|.\p{L}\p{N}\p{M}]$/u

/** These names have a special meaning in a rule. */
export const SPECIAL_GROUPS = ['none', 'all', 'auth', 'strong', 'in', 'out', 'sub']

/** `admin` is an ordinary group, but it administers every new server. */
export const BUILT_IN_GROUPS = [...SPECIAL_GROUPS, 'admin']

/**
 * Returns a name that Mumble accepts. Spaces become underscores, and other forbidden characters are dropped.
 */
export function cleanName(name: string, extraCharacters: string): string {
  // Mumble checks each UTF-16 code unit, so it never counts a surrogate pair as a letter.
  const isAllowed = (character: string) =>
    (character.length === 1 && ALLOWED_CHARACTER.test(character)) || extraCharacters.includes(character)
  const words = name
    .normalize('NFC')
    .split(/\s+/)
    .map((word) => Array.from(word).filter(isAllowed).join(''))
  return words.filter(Boolean).join(isAllowed(' ') ? ' ' : '_') || 'user'
}

/**
 * Returns a group's name on Mumble. Spaces become hyphens as in Alliance Auth, so that existing rules still
 * work. The name loses any prefix that a rule would read as a negation, a token, a certificate or a range of
 * channels.
 */
export const cleanGroupName = (name: string): string =>
  name
    .replace(/^[!~#$\s]+/, '')
    .trim()
    .replaceAll(/\s/g, '-')
    .replace(/^(sub),/i, '$1-') || 'group'

const toNameKey = (name: string) => name.normalize('NFKC').toLowerCase()

/** Creates a function that tells whether a name is in `names`, ignoring case. */
export function createNameMatcher(names: Iterable<string>): (name: string) => boolean {
  const keys = new Set(Array.from(names, toNameKey))
  return (name) => keys.has(toNameKey(name))
}

/** Returns the name if it is free, and otherwise adds the lowest number that makes it free. */
export function findFreeName(name: string, separator: string, taken: Iterable<string>): string {
  const isTaken = createNameMatcher(taken)
  let candidate = name
  for (let number = 2; isTaken(candidate); number++) candidate = `${name}${separator}${number}`
  return candidate
}
