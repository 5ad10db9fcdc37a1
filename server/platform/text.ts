// Decides when two texts are the same. Search is looser, and has its form in the SQL function `search_key`.
import { domainToUnicode } from 'node:url'

const MAX_NORMALIZED_LENGTH = 1024

/**
 * Normalizing a run of combining marks takes time in proportion to the square of its length. So a text that is longer
 * than any name or address is left as it is.
 */
export const normalizeUnicode = (text: string, form = 'NFKC'): string =>
  text.length > MAX_NORMALIZED_LENGTH ? text : text.normalize(form)

/** Undoes what keyboards and editors do to a text: accents that are typed apart, wide letters and curled quotes. */
export const canonicalText = (text: string): string =>
  // The first replacement comes before normalizing, which would turn an acute accent into a space with a mark.
  normalizeUnicode(text.replaceAll(/[´\u1FFD]/g, "'"))
    .replaceAll(/[‘’‚‛ʻʼ′]/g, "'")
    .replaceAll(/[“”„‟]/g, '"')
    .replaceAll(/[\u2010-\u2015\u2212]/g, '-')

/** Phones type a curled apostrophe, also in a username or an address. */
export const straightenApostrophes = (text: string): string => text.replaceAll(/[‘’]/g, "'")

/** Writes an international domain in Unicode. Other text stays as it is, because the parser would cut it at a "/". */
export function canonicalDomain(domain: string): string {
  const isInternational = /xn--|\P{ASCII}/iu.test(domain) && /^(?:[\w.-]|\P{ASCII}){1,253}$/u.test(domain)
  return (isInternational && domainToUnicode(domain)) || domain
}

/**
 * The form in which usernames, email addresses and the names of groups are compared. As in RFC 8265, different letters
 * stay different, so "Weiß" is not "Weiss" and "Zoë" is not "Zoe".
 *
 * Keys are stored. After a change to this function, a migration must list the users in `outdated_name_keys`.
 */
export function nameKey(name: string): string {
  const text = canonicalText(name).trim()
  const domainStart = text.lastIndexOf('@') + 1 || text.length
  const mailbox = text
    .slice(0, domainStart)
    .replaceAll(/\p{Default_Ignorable_Code_Point}/gu, '')
    .replaceAll(/\s+/g, ' ')
    .toLowerCase()
    // The Turkish "İ" keeps its dot in lower case, and the Greek "Σ" has two lower-case forms.
    .replaceAll(/i\u0307+/g, 'i')
    .replaceAll('ς', 'σ')
  return normalizeUnicode(mailbox + canonicalDomain(text.slice(domainStart)).toLowerCase()).trim()
}

/** The form in which release 0.1.0 compared names. It tells apart some names that `nameKey` takes for the same. */
export const strictNameKey = (name: string): string => normalizeUnicode(name).trim().toLowerCase()

/**
 * The keys under which a name may be stored, best match first. Of two names that release 0.1.0 told apart and that are
 * now equal, one keeps the key of that release, so that its own spelling still finds it.
 */
export const listNameKeys = (name: string): string[] => [...new Set([strictNameKey(name), nameKey(name)])]

/** Looks a name up under each of its keys, until there is a result. */
export async function findByNameKey<Row>(
  name: string,
  find: (key: string) => Promise<Row | null>,
): Promise<Row | null> {
  for (const key of listNameKeys(name)) {
    const row = await find(key)
    if (row) return row
  }
  return null
}

const collator = new Intl.Collator('en', { numeric: true })

/** Sorts names as the database's collation `natural_order` does. */
export const compareNames = (a: string, b: string): number => collator.compare(a, b)

const UNSAFE_CHARACTERS = /(?![\t\n]|\r\n)[\p{Cc}\p{Bidi_Control}\u2028\u2029]/gu

/**
 * Writes as `\uXXXX` each character that could move a terminal's cursor, change its colours or reverse a line. JSON
 * keeps its meaning.
 */
export const escapeControls = (text: string): string =>
  text.replaceAll(UNSAFE_CHARACTERS, (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`)
