import type { Entry as RawEntry } from 'ldapts'

export type Value = string | Buffer

export interface Entry {
  readonly dn: string
  /** By name in lower case. No list is empty. */
  readonly attributes: Map<string, Value[]>
}

export function readEntry({ dn, ...raw }: RawEntry): Entry {
  const attributes = new Map<string, Value[]>()
  for (const [name, given] of Object.entries(raw)) {
    const values = Array.isArray(given) ? given : [given]
    if (values.length > 0) attributes.set(name.toLowerCase(), values)
  }
  return { dn, attributes }
}

export const firstValue = ({ attributes }: Entry, name: string): Value | undefined =>
  attributes.get(name.toLowerCase())?.[0]

export function firstText(entry: Entry, name: string | undefined): string | undefined {
  const value = name && firstValue(entry, name)
  return typeof value === 'string' ? value : undefined
}

const RANGE = /^(.+);range=\d+-(\d+|\*)$/

/** Active Directory sends a long list in pieces, named like `memberOf;range=0-1499`. This fetches the rest. */
export async function joinRanges(
  entry: Entry,
  fetch: (attribute: string) => Promise<Entry | undefined>,
): Promise<void> {
  const { attributes } = entry
  // A map's iterator reaches the pieces that are added on the way.
  for (const [key, values] of attributes) {
    const [, name, end] = RANGE.exec(key) ?? []
    if (!name) continue
    attributes.delete(key)
    attributes.set(name, [...(attributes.get(name) ?? []), ...values])
    if (end === '*') continue
    const from = `${name};range=${Number(end) + 1}-`
    const piece = [...((await fetch(`${from}*`))?.attributes ?? [])].find(([each]) => each.startsWith(from))
    if (!piece) throw new Error(`The directory sent only a part of ${name} of ${entry.dn}.`)
    attributes.set(...piece)
  }
}
