// These functions read and write Mumble's values in Ice's encoding. Fields are identified only by order.
import { attempt } from 'es-toolkit'
import type { Ice } from 'ice'
import { MumbleError } from './errors.ts'
import { formatVersion, getQuirks, type Version } from './version.ts'

type Input = Ice.InputStream
type Output = Ice.OutputStream

/** Lists and maps are both encoded as a count followed by the items. */
export const readList = <Item>(input: Input, read: (input: Input) => Item): Item[] =>
  Array.from({ length: input.readSize() }, () => read(input))

export function writeList<Item>(output: Output, items: readonly Item[], write: (item: Item) => void): void {
  output.writeSize(items.length)
  for (const item of items) write(item)
}

const readIds = (input: Input) => readList(input, () => input.readInt())
const writeIds = (output: Output, ids: readonly number[]) =>
  writeList(output, ids, (id) => output.writeInt(id))

/** A field's key is its position here. */
const FIELDS = ['name', 'email', 'comment', 'certificateHash', 'password'] as const

export type RegistrationFields = Partial<Record<(typeof FIELDS)[number], string>>

export function readFields(input: Input): RegistrationFields {
  const values = new Map(readList(input, () => [input.readSize(), input.readString()]))
  return Object.fromEntries(FIELDS.map((field, key) => [field, values.get(key)]))
}

export function writeFields(output: Output, fields: RegistrationFields): void {
  const presentFields = FIELDS.filter((field) => fields[field] !== undefined)
  writeList(output, presentFields, (field) => {
    output.writeSize(FIELDS.indexOf(field))
    output.writeString(fields[field] ?? '')
  })
}

interface AclRule {
  readonly appliesHere: boolean
  readonly appliesBelow: boolean
  /** This is -1 if the rule is about a group. */
  readonly userId: number
  readonly group: string
  readonly allow: number
  readonly deny: number
}

export interface AclGroup {
  readonly name: string
  readonly inherits: boolean
  readonly isInheritable: boolean
  readonly added: readonly number[]
  readonly removed: readonly number[]
}

/** A channel's rules and groups. Inherited ones are read apart, because writing them back would copy them. */
export interface Acl {
  readonly rules: readonly AclRule[]
  readonly groups: readonly AclGroup[]
  readonly inherits: boolean
}

function readRule(input: Input): [rule: AclRule, isInherited: boolean] {
  const [appliesHere, appliesBelow, isInherited] = [input.readBool(), input.readBool(), input.readBool()]
  const [userId, group, allow, deny] = [input.readInt(), input.readString(), input.readInt(), input.readInt()]
  return [{ appliesHere, appliesBelow, userId, group, allow, deny }, isInherited]
}

function readGroup(input: Input): [group: AclGroup, isInherited: boolean] {
  const name = input.readString()
  const [isInherited, inherits, isInheritable] = [input.readBool(), input.readBool(), input.readBool()]
  const [added, removed, _members] = [readIds(input), readIds(input), readIds(input)]
  return [{ name, inherits, isInheritable, added, removed }, isInherited]
}

/** Reads either what a channel inherits, or what is its own. */
export function readAcl(input: Input, part: 'own' | 'inherited'): Acl {
  const readPart = <Item>(read: (input: Input) => [Item, boolean]) =>
    readList(input, read).flatMap(([item, isInherited]) =>
      isInherited === (part === 'inherited') ? [item] : [],
    )
  return { rules: readPart(readRule), groups: readPart(readGroup), inherits: input.readBool() }
}

export function writeAcl(output: Output, { rules, groups, inherits }: Acl): void {
  writeList(output, rules, (rule) => {
    for (const flag of [rule.appliesHere, rule.appliesBelow, false]) output.writeBool(flag)
    output.writeInt(rule.userId)
    output.writeString(rule.group)
    output.writeInt(rule.allow)
    output.writeInt(rule.deny)
  })
  writeList(output, groups, (group) => {
    output.writeString(group.name)
    for (const flag of [false, group.inherits, group.isInheritable]) output.writeBool(flag)
    for (const ids of [group.added, group.removed, []]) writeIds(output, ids)
  })
  output.writeBool(inherits)
}

const [BOOL, INT, FLOAT, LONG] = [1, 4, 4, 8]

function skipStrings(input: Input, count: number): void {
  for (let skipped = 0; skipped < count; skipped++) input.skip(input.readSize())
}

export function readVersion(input: Input): Version {
  const version = { major: input.readInt(), minor: input.readInt(), patch: input.readInt() }
  skipStrings(input, 1) // the name of the release
  return version
}

/** Reads one entry of the map of channels. */
export function readChannel(input: Input) {
  const id = input.readInt()
  input.skip(INT) // the id again
  skipStrings(input, 1) // name
  const parentId = input.readInt()
  readIds(input) // links
  skipStrings(input, 1) // description
  input.skip(BOOL + INT) // temporary, position
  return { id, parentId }
}

/** Reads one entry of the map of connected clients. */
function readClient(input: Input, hasLongVersion: boolean) {
  const [key, session, userId] = [input.readInt(), input.readInt(), input.readInt()]
  if (key !== session) throw new RangeError('The key of a client must be its session.')
  input.skip(7 * BOOL + INT) // muted and the like, channel
  skipStrings(input, 1) // name
  input.skip(3 * INT) // time online, bandwidth, version
  if (hasLongVersion) input.skip(LONG)
  skipStrings(input, 7) // release, system and its version, a game's identity and context, comment, address
  input.skip(BOOL + INT + 2 * FLOAT) // TCP only, time idle, pings
  return { session, userId }
}

/**
 * Reads the map of connected clients. A distribution's build or a snapshot may not have the layout of the
 * version that it reports. So the other layout is tried if the expected one does not fit the whole answer.
 */
export function readClients(input: Input, version: Version) {
  const isLongVersionExpected = getQuirks(version).hasLongClientVersion
  const start = input.pos
  for (const hasLongVersion of [isLongVersionExpected, !isLongVersionExpected]) {
    input.pos = start
    const [, clients] = attempt(() => readList(input, () => readClient(input, hasLongVersion)))
    if (clients && input.pos === start + input.getEncapsulationSize()) return clients
  }
  throw new MumbleError(
    `Mumble ${formatVersion(version)} lists its clients in a form that Muster does not know, ` +
      'so Muster cannot disconnect anyone whose account is closed.',
  )
}
