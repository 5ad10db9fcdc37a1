// An entry keeps its stable id when it is renamed or moved, and the id never passes to another entry.
import { EqualityFilter, OrFilter, type Filter } from 'ldapts'
import { getFirstValue, type Entry } from './entry.ts'
import type { Settings } from './settings.ts'

export const listIdAttributes = ({ idAttr }: Settings): string[] =>
  idAttr ? [idAttr] : ['entryUUID', 'objectGUID']

const isGuid = (attribute: string) => attribute.toLowerCase() === 'objectguid'

/** A GUID's first three fields are stored little-endian. The swap is its own inverse. */
function swapGuidByteOrder(guid: Buffer): Buffer {
  const copy = Buffer.from(guid)
  copy.subarray(0, 4).swap32()
  copy.subarray(4, 8).swap16()
  return copy
}

export function getStableId(entry: Entry, settings: Settings): string {
  for (const attribute of listIdAttributes(settings)) {
    const value = getFirstValue(entry, attribute)
    if (typeof value === 'string') return value
    if (value?.length === 16 && isGuid(attribute)) {
      return swapGuidByteOrder(value)
        .toString('hex')
        .replace(/(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-')
    }
  }
  throw new Error(
    `${entry.dn} shows no ${listIdAttributes(settings).join(' or ')}. Allow reading it, or set idAttr.`,
  )
}

export function buildIdFilter(id: string, settings: Settings): Filter {
  const bytes = Buffer.from(id.replaceAll('-', ''), 'hex')
  return new OrFilter({
    filters: listIdAttributes(settings).map(
      (attribute) =>
        new EqualityFilter({
          attribute,
          value: isGuid(attribute) && bytes.length === 16 ? swapGuidByteOrder(bytes) : id,
        }),
    ),
  })
}
