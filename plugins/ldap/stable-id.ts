// The id that an entry keeps when it is renamed or moved, and that never passes to another.
import { EqualityFilter, OrFilter, type Filter } from 'ldapts'
import { firstValue, type Entry } from './entry.ts'
import type { Settings } from './settings.ts'

export const idAttributes = ({ idAttr }: Settings): string[] =>
  idAttr ? [idAttr] : ['entryUUID', 'objectGUID']

const isGuid = (attribute: string) => attribute.toLowerCase() === 'objectguid'

/** A GUID's first three fields are stored little-endian. The swap is its own inverse. */
function swapFields(guid: Buffer): Buffer {
  const copy = Buffer.from(guid)
  copy.subarray(0, 4).swap32()
  copy.subarray(4, 8).swap16()
  return copy
}

export function idOf(entry: Entry, settings: Settings): string {
  for (const attribute of idAttributes(settings)) {
    const value = firstValue(entry, attribute)
    if (typeof value === 'string') return value
    if (value?.length === 16 && isGuid(attribute)) {
      return swapFields(value)
        .toString('hex')
        .replace(/(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-')
    }
  }
  throw new Error(
    `${entry.dn} shows no ${idAttributes(settings).join(' or ')}. Allow reading it, or set idAttr.`,
  )
}

export function filterForId(id: string, settings: Settings): Filter {
  const bytes = Buffer.from(id.replaceAll('-', ''), 'hex')
  return new OrFilter({
    filters: idAttributes(settings).map(
      (attribute) =>
        new EqualityFilter({
          attribute,
          value: isGuid(attribute) && bytes.length === 16 ? swapFields(bytes) : id,
        }),
    ),
  })
}
