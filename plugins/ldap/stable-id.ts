// An entry keeps its stable id when it is renamed or moved, and the id never passes to another entry.
import { hash } from 'node:crypto'
import { EqualityFilter, OrFilter, type Filter } from 'ldapts'
import { dnKey } from './dn.ts'
import { getFirstValue, type Entry } from './entry.ts'
import type { Settings } from './settings.ts'

export const listIdAttributes = ({ idAttr }: Settings): string[] =>
  idAttr ? [idAttr] : ['entryUUID', 'objectGUID']

/** `idAttr` is not used for groups, because it may be an attribute that is unique only among people. */
export const listGroupIdAttributes = ({ groupIdAttr }: Settings): string[] =>
  groupIdAttr ? [groupIdAttr] : ['entryUUID', 'objectGUID', 'nsUniqueId']

const isGuid = (attribute: string) => attribute.toLowerCase() === 'objectguid'

/** A GUID's first three fields are stored little-endian. The swap is its own inverse. */
function swapGuidByteOrder(guid: Buffer): Buffer {
  const copy = Buffer.from(guid)
  copy.subarray(0, 4).swap32()
  copy.subarray(4, 8).swap16()
  return copy
}

function findId(entry: Entry, attributes: string[]): string | undefined {
  for (const attribute of attributes) {
    const value = getFirstValue(entry, attribute)
    if (typeof value === 'string') return value
    if (value?.length === 16 && isGuid(attribute)) {
      return swapGuidByteOrder(value)
        .toString('hex')
        .replace(/(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-')
    }
  }
  return undefined
}

export function getStableId(entry: Entry, settings: Settings): string {
  const id = findId(entry, listIdAttributes(settings))
  if (id !== undefined) return id
  throw new Error(
    `${entry.dn} shows no ${listIdAttributes(settings).join(' or ')}. Allow reading it, or set idAttr.`,
  )
}

/** A group that shows no id is known by its DN, which at least keeps it apart from its namesakes. */
export const getGroupId = (entry: Entry, settings: Settings): string =>
  findId(entry, listGroupIdAttributes(settings)) ?? `dn-${hash('sha256', dnKey(entry.dn))}`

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
