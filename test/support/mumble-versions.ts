// Handlers for the relay that make a real Mumble 1.3 answer and fail as later versions do by their source.
import { RELEASE } from './mumble-client.ts'
import type { Call, CallHandler, Reply } from './mumble-relay.ts'
import type { startMumble } from './mumble.ts'

type Mumble = Awaited<ReturnType<typeof startMumble>>

const [NAME, PASSWORD] = [0, 4]
const LAST_SLICE = 0x20
const NOT_A_STORED_GROUP = /^(#.*|none|all|auth|strong|in|out|sub|sub,.*|)$/

// No text or list in these tests is so long that its size takes more than one byte.
const text = (value: string) => Buffer.from([Buffer.byteLength(value), ...Buffer.from(value)])
const int = (value: number) => Buffer.from(Int32Array.of(value).buffer)

export const exception = (name: string): Reply => ({
  isException: true,
  result: Buffer.from([LAST_SLICE, ...text(`::Murmur::${name}Exception`)]),
})

const replaceBytes = (bytes: Buffer, edit: (text: string) => string) =>
  Buffer.from(edit(bytes.toString('latin1')), 'latin1')

function readFields(bytes: Buffer) {
  const fields = new Map<number, string>()
  for (let at = 1; at < bytes.length; at += 2 + bytes[at + 1]!) {
    fields.set(bytes[at]!, bytes.toString('utf8', at + 2, at + 2 + bytes[at + 1]!))
  }
  return fields
}

const writeFields = (fields: Map<number, string>) =>
  Buffer.from([fields.size, ...[...fields].flatMap(([key, value]) => [key, ...text(value)])])

export interface Build {
  readonly version: string
  readonly module: 'Murmur' | 'MumbleServer'
  /** How many bytes a client has after its old version. The field `version2` takes eight. */
  readonly extraClientBytes: number
}

export const BUILDS = {
  '1.4.230': { version: '1.4.230', module: 'Murmur', extraClientBytes: 0 },
  '1.4.287': { version: '1.4.287', module: 'Murmur', extraClientBytes: 8 },
  '1.5': { version: '1.5.735', module: 'MumbleServer', extraClientBytes: 8 },
  '1.6': { version: '1.6.870', module: 'MumbleServer', extraClientBytes: 8 },
} satisfies Record<string, Build>

/** Gives the answers of `handle` the form that a build declares. */
export const answerAs =
  (
    { version, module, extraClientBytes }: Build,
    handle: CallHandler = (call) => call.forward(),
  ): CallHandler =>
  async (call) => {
    const reply = await handle(call)
    if (!reply) return undefined
    if (call.operation === 'getVersion') {
      return {
        result: Buffer.concat([...version.split('.').map((part) => int(Number(part))), text(version)]),
      }
    }
    const release = text(RELEASE).toString('latin1')
    const longVersion = '\0\0\0\0\x03\0\x01\0'.padEnd(extraClientBytes, '\0').slice(0, extraClientBytes)
    const result = replaceBytes(reply.result, (bytes) =>
      bytes
        .replaceAll(
          /(.)::Murmur::/gs,
          (_, size) =>
            `${String.fromCharCode(size.charCodeAt(0) + module.length - 'Murmur'.length)}::${module}::`,
        )
        .replaceAll(release, longVersion + release),
    )
    return { ...reply, result }
  }

/**
 * Has the faults of Mumble 1.6. Mumble 1.3 cannot clear a password, so an empty one stands for none. That is
 * stricter than 1.6, because it lets anyone in.
 */
export function imitateVersion16(mumble: Mumble) {
  /** Mumble's cache keeps the former name of a renamed registration. */
  const formerNames = new Map<string, number>()
  const state = {
    hasExited: false,
    /** The channels that would lack some of their rules after a restart. */
    unsavedChannelIds: new Set<number>(),
  }

  const readAcls = () =>
    mumble.withAdminClient(async (tool) =>
      Promise.all(
        (await tool.channelIds()).map(async (id) => {
          const { rules, groups } = await tool.acl(id)
          const names = rules.map(({ group }) => group.replace(/^[!~$]+/, ''))
          return { id, groups, groupsInRules: names.filter((name) => !NOT_A_STORED_GROUP.test(name)) }
        }),
      ),
    )
  type Channel = Awaited<ReturnType<typeof readAcls>>[number]
  const findHolder = (channels: Channel[], group: string) =>
    channels.find(({ groups }) => groups.some(({ name }) => name === group))

  /** Saving a channel deletes its groups, and with them all rules about them. It then adds what it has now. */
  async function saveChannels(call: Call, isSaved: (channel: Channel) => boolean) {
    const [before, reply, after] = [await readAcls(), await call.forward(), await readAcls()]
    for (const saved of before.filter(isSaved)) {
      for (const { id, groupsInRules } of before) {
        if (groupsInRules.some((name) => findHolder(before, name) === saved)) state.unsavedChannelIds.add(id)
      }
      state.unsavedChannelIds.delete(saved.id)
      const { groupsInRules } = after.find(({ id }) => id === saved.id)!
      state.hasExited ||= groupsInRules.some((name) => !findHolder(after, name))
    }
    return state.hasExited ? exception('InternalError') : reply
  }

  const faults: Record<string, CallHandler> = {
    async registerUser({ parameters, forward }) {
      const fields = readFields(parameters)
      if (formerNames.has(fields.get(NAME)!)) return exception('InvalidUser')
      return forward(writeFields(fields.set(PASSWORD, '')))
    },
    async updateRegistration({ parameters, forward }) {
      const [id, fields] = [parameters.readInt32LE(), readFields(parameters.subarray(4))]
      const name = fields.get(NAME)
      if (name === undefined) return forward()
      if ((formerNames.get(name) ?? id) !== id) return exception('InvalidUser')
      const before = await mumble.withAdminClient((tool) => tool.registration(id))
      const reply = await forward(Buffer.concat([int(id), writeFields(fields.set(PASSWORD, ''))]))
      if (!reply.isException) formerNames.set(before!.name!, id).delete(name)
      return reply
    },
    async getUserIds({ parameters, forward }) {
      const id = formerNames.get(parameters.toString('utf8', 2))
      return id === undefined ? forward() : { result: Buffer.concat([parameters, int(id)]) }
    },
    setACL: (call) => saveChannels(call, ({ id }) => id === call.parameters.readInt32LE()),
    unregisterUser: (call) =>
      saveChannels(call, ({ groups }) =>
        groups.some(({ added, removed }) => [...added, ...removed].includes(call.parameters.readInt32LE())),
      ),
  }

  const handle = answerAs(BUILDS['1.6'], async (call) =>
    state.hasExited ? undefined : (faults[call.operation]?.(call) ?? call.forward()),
  )
  return Object.assign(state, { handle })
}
