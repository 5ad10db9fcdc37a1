import type { Entry as RawEntry } from 'ldapts'

type AttributeValue = string | Buffer

export interface Entry {
  readonly dn: string
  /** The keys are attribute names in lower case. No list of values is empty. */
  readonly attributes: Map<string, AttributeValue[]>
}

export function readEntry({ dn, ...raw }: RawEntry): Entry {
  const attributes = new Map<string, AttributeValue[]>()
  for (const [name, rawValue] of Object.entries(raw)) {
    const values = Array.isArray(rawValue) ? rawValue : [rawValue]
    if (values.length > 0) attributes.set(name.toLowerCase(), values)
  }
  return { dn, attributes }
}

export const getFirstValue = ({ attributes }: Entry, name: string): AttributeValue | undefined =>
  attributes.get(name.toLowerCase())?.[0]

export function getFirstText(entry: Entry, name: string | undefined): string | undefined {
  const value = name && getFirstValue(entry, name)
  return typeof value === 'string' ? value : undefined
}

const RANGE = /^(.+);range=\d+-(\d+|\*)$/

/** Active Directory sends a long list in pieces, named like `memberOf;range=0-1499`. This fetches the rest. */
export async function joinRanges(
  entry: Entry,
  fetchRange: (attribute: string) => Promise<Entry | undefined>,
): Promise<void> {
  const { attributes } = entry
  // A map's iterator also visits the pieces that this loop adds.
  for (const [key, values] of attributes) {
    const [, name, end] = RANGE.exec(key) ?? []
    if (!name) continue
    attributes.delete(key)
    attributes.set(name, [...(attributes.get(name) ?? []), ...values])
    if (end === '*') continue
    const prefix = `${name};range=${Number(end) + 1}-`
    const piece = [...((await fetchRange(`${prefix}*`))?.attributes ?? [])].find(([each]) =>
      each.startsWith(prefix),
    )
    if (!piece) throw new Error(`The directory sent only a part of ${name} of ${entry.dn}.`)
    attributes.set(...piece)
  }
}
