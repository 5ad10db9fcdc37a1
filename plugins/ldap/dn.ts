// Distinguished names, as RFC 4514 writes them.

/** Makes text safe to put into a DN as one value. */
export const escapeDnValue = (value: string): string =>
  value.replaceAll(/["+,;<=>\\\p{Cc}]|^[ #]| $/gu, (char) =>
    Buffer.from(char).toString('hex').replaceAll(/../g, '\\$&'),
  )

const PAIR = /\s*([a-z][a-z\d-]*|\d+(?:\.\d+)+)\s*=((?:\\[^]|[^\\,+])*)([,+](?!$)|$)/giy

const unescapeValue = (value: string) =>
  value.replaceAll(/((?:\\[\da-f]{2})+)|\\([^])/gi, (_, hex?: string, char?: string) =>
    hex ? Buffer.from(hex.replaceAll('\\', ''), 'hex').toString() : (char ?? ''),
  )

type Rdn = [type: string, value: string][]

/** The parts of a DN, leftmost first, or undefined if the text is not one. */
export function parseDn(dn: string): Rdn[] | undefined {
  const rdns: Rdn[] = []
  let rdn: Rdn = []
  for (const [, type = '', value = '', separator] of dn.matchAll(PAIR)) {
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

/** As directories compare names: without regard to case, composition, and outer or repeated spaces. */
export const textKey = (text: string): string =>
  text.normalize('NFKC').toLowerCase().replaceAll(/ +/g, ' ').trim()

/** Equal for all spellings of one DN, and for nothing else. */
export function dnKey(dn: string): string {
  const rdns = parseDn(dn)?.map((rdn) =>
    rdn.map(([type, value]) => `${type.toLowerCase()}=${textKey(value)}`).toSorted(),
  )
  return JSON.stringify(rdns ?? dn)
}
