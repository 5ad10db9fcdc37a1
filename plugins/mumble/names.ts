/** What Mumble allows in a name unless its `username` setting says otherwise. */
const ALLOWED = /^[-=_[\]{}()@|.\p{L}\p{N}\p{M}]$/u

/** Words that mean something else than a group in a rule, and the group that runs every new server. */
export const BUILT_IN_GROUPS = ['none', 'all', 'auth', 'strong', 'in', 'out', 'sub', 'admin']

/** A name that Mumble accepts. Spaces become underscores, and whatever else it refuses is dropped. */
export function cleanName(name: string, extraCharacters: string): string {
  // Mumble looks at UTF-16 units, so to it no character that takes two is a letter.
  const isAllowed = (character: string) =>
    (character.length === 1 && ALLOWED.test(character)) || extraCharacters.includes(character)
  const words = name
    .normalize('NFC')
    .split(/\s+/)
    .map((word) => Array.from(word).filter(isAllowed).join(''))
  return words.filter(Boolean).join(isAllowed(' ') ? ' ' : '_') || 'user'
}

/**
 * A group's name on Mumble. Spaces become hyphens as in Alliance Auth, so that rules written for it carry on.
 * What would make a rule read it as a negation, a token, a certificate or a range of channels is dropped.
 */
export const cleanGroupName = (name: string): string =>
  name
    .replace(/^[!~#$\s]+/, '')
    .trim()
    .replaceAll(/\s/g, '-')
    .replace(/^(sub),/i, '$1-') || 'group'

const fold = (name: string) => name.normalize('NFKC').toLowerCase()

/** Tells whether a name is one of these, in any case of letters. */
export function isAmong(names: Iterable<string>): (name: string) => boolean {
  const folded = new Set(Array.from(names, fold))
  return (name) => folded.has(fold(name))
}

/** The name itself if it is free, or else with the lowest number that makes it so. */
export function freeName(name: string, separator: string, taken: Iterable<string>): string {
  const isTaken = isAmong(taken)
  let candidate = name
  for (let number = 2; isTaken(candidate); number++) candidate = `${name}${separator}${number}`
  return candidate
}
