// These functions parse, format and compare distinguished names (DNs) as RFC 4514 defines them.

/** Makes text safe to put into a DN as one value. */
export const escapeDnValue = (value: string): string =>
  value.replaceAll(/["+,;<=>\\\p{Cc}]|^[ #]| $/gu, (char) =>
    Buffer.from(char).toString('hex').replaceAll(/../g, '\\$&'),
  )

const TYPE_AND_VALUE = /\s*([a-z][a-z\d-]*|\d+(?:\.\d+)+)\s*=((?:\\[^]|[^\\,+])*)([,+](?!$)|$)/giy

const unescapeValue = (value: string) =>
  value.replaceAll(/((?:\\[\da-f]{2})+)|\\([^])/gi, (_, hex?: string, char?: string) =>
    hex ? Buffer.from(hex.replaceAll('\\', ''), 'hex').toString() : (char ?? ''),
  )

type Rdn = [type: string, value: string][]

/** Returns the parts of a DN, leftmost first, or undefined if the text is not a DN. */
export function parseDn(dn: string): Rdn[] | undefined {
  const rdns: Rdn[] = []
  let rdn: Rdn = []
  for (const [, type = '', value = '', separator] of dn.matchAll(TYPE_AND_VALUE)) {
    rdn.push([type, unescapeValue(value)])
    if (separator === '+') continue
    rdns.push(rdn)
    if (!separator) return rdns
    rdn = []
  }
  return undefined
}

export const formatDn = (rdns: readonly Rdn[]): string =>
  rdns.map((rdn) => rdn.map(([type, value]) => `${type}=${escapeDnValue(value)}`).join('+')).join(',')

/** Returns a key that ignores case, Unicode composition, and outer or repeated spaces, as directories do. */
export const textKey = (text: string): string =>
  text.normalize('NFKC').toLowerCase().replaceAll(/ +/g, ' ').trim()

/** Ignores only the case of A to Z. Directories differ on other letters, so only these surely mean the same entry. */
export const foldAscii = (dn: string): string => dn.replaceAll(/[A-Z]/g, (letter) => letter.toLowerCase())

/** Returns a key that is equal for all spellings of one DN, and differs for any other DN. */
export function dnKey(dn: string): string {
  const rdns = parseDn(dn)?.map((rdn) =>
    rdn.map(([type, value]) => `${type.toLowerCase()}=${textKey(value)}`).toSorted(),
  )
  return JSON.stringify(rdns ?? dn)
}
