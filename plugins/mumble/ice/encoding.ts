// These functions read and write Mumble's values in Ice's encoding. Fields are identified only by order.
import type { Ice } from 'ice'
import type { Connection } from './connection.ts'

type Input = Ice.InputStream
type Output = Ice.OutputStream

/** Lists and maps are both encoded as a count followed by the items. */
export const readList = <Item>(input: Input, read: (input: Input) => Item): Item[] =>
  Array.from({ length: input.readSize() }, () => read(input))

function writeList<Item>(output: Output, items: readonly Item[], write: (item: Item) => void): void {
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

/** A channel's own rules and groups. Inherited ones are left out, because writing them back would copy them. */
export interface Acl {
  readonly rules: readonly AclRule[]
  readonly groups: readonly AclGroup[]
  readonly inherits: boolean
}

function readOwnRule(input: Input): AclRule | [] {
  const [appliesHere, appliesBelow, isInherited] = [input.readBool(), input.readBool(), input.readBool()]
  const [userId, group, allow, deny] = [input.readInt(), input.readString(), input.readInt(), input.readInt()]
  return isInherited ? [] : { appliesHere, appliesBelow, userId, group, allow, deny }
}

function readOwnGroup(input: Input): AclGroup | [] {
  const name = input.readString()
  const [isInherited, inherits, isInheritable] = [input.readBool(), input.readBool(), input.readBool()]
  const [added, removed, _members] = [readIds(input), readIds(input), readIds(input)]
  return isInherited ? [] : { name, inherits, isInheritable, added, removed }
}

export const readAcl = (input: Input): Acl => ({
  rules: readList(input, readOwnRule).flat(),
  groups: readList(input, readOwnGroup).flat(),
  inherits: input.readBool(),
})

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

/** Reads one entry of the map of channels. */
export function readChannelId(input: Input): number {
  const id = input.readInt()
  input.skip(INT) // the id again
  skipStrings(input, 1) // name
  input.skip(INT) // parent
  readIds(input) // links
  skipStrings(input, 1) // description
  input.skip(BOOL + INT) // temporary, position
  return id
}

/** Reads one entry of the map of connected clients. */
export function readClient(input: Input, module: Connection['module']) {
  input.skip(INT) // the key, which is the session
  const client = { session: input.readInt(), userId: input.readInt() }
  input.skip(7 * BOOL + INT) // muted and the like, channel
  skipStrings(input, 1) // name
  input.skip(3 * INT) // time online, bandwidth, version
  if (module === 'MumbleServer') input.skip(LONG) // a wider version, new in 1.5
  skipStrings(input, 7) // release, system and its version, a game's identity and context, comment, address
  input.skip(BOOL + INT + 2 * FLOAT) // TCP only, time idle, pings
  return client
}
