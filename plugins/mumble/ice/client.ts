import type { PluginContext, ServiceContext } from '@muster-auth/sdk'
import type { Ice } from 'ice'
import type { Settings } from '../settings.ts'
import { connect, type Connection } from './connection.ts'
import {
  readAcl,
  readChannel,
  readClients,
  readFields,
  readList,
  writeAcl,
  writeFields,
  writeList,
  type Acl,
  type RegistrationFields,
} from './encoding.ts'
import { onException } from './errors.ts'
import type { IceLibrary } from './library.ts'
import { getQuirks } from './version.ts'

export const ROOT_CHANNEL = 0

export type MumbleClient = ReturnType<typeof createMumbleClient>

/** A hook's or a job's context, with a client whose connection lasts as long as the call. */
export type MumbleContext<Context extends PluginContext = ServiceContext> = Context & {
  readonly mumble: MumbleClient
}

export async function withConnection<Context extends PluginContext, Result>(
  ice: IceLibrary,
  settings: Settings,
  context: Context,
  work: (context: MumbleContext<Context>) => Promise<Result>,
): Promise<Result> {
  await using connection = await connect(ice, settings, context.signal)
  return await work({ ...context, mumble: createMumbleClient(connection) })
}

/** The client has only the operations of a virtual server that this plugin needs. */
export const createMumbleClient = ({ send, sendToMeta, parseProxy, version }: Connection) => ({
  quirks: getQuirks(version),

  /** Returns the virtual server's own value of a setting, or else the value from Mumble's ini file. */
  async setting(key: string) {
    const readSettings = {
      isIdempotent: true,
      read: (input: Ice.InputStream) =>
        new Map(readList(input, () => [input.readString(), input.readString()])),
    }
    const own = (await send({ operation: 'getAllConf', ...readSettings })).get(key)
    if (own || (own === '' && !getQuirks(version).ignoresEmptySettings)) return own
    return (await sendToMeta({ operation: 'getDefaultConf', ...readSettings })).get(key)
  },

  /** Returns the names of all registrations, by id. */
  names: () =>
    send({
      operation: 'getRegisteredUsers',
      isIdempotent: true,
      write: (output) => output.writeString(''),
      read: (input) => new Map(readList(input, () => [input.readInt(), input.readString()])),
    }),

  /** Returns the id for which Mumble keeps a name, if any. */
  async nameHolder(name: string) {
    const ids = await send({
      operation: 'getUserIds',
      isIdempotent: true,
      write: (output) => writeList(output, [name], () => output.writeString(name)),
      read: (input) => new Map(readList(input, () => [input.readString(), input.readInt()])),
    })
    return ids.values().find((id) => id >= 0)
  },

  registration: (id: number) =>
    send({
      operation: 'getRegistration',
      isIdempotent: true,
      write: (output) => output.writeInt(id),
      read: readFields,
    }).catch(onException('InvalidUser', undefined)),

  /** Returns the new id, or undefined if the name is taken or not allowed. */
  register: (fields: RegistrationFields) =>
    send({
      operation: 'registerUser',
      isIdempotent: false,
      write: (output) => writeFields(output, fields),
      read: (input) => input.readInt(),
    }).catch(onException('InvalidUser', undefined)),

  /** Returns false if Mumble refuses the name, or has no such registration. */
  update: (id: number, fields: RegistrationFields) =>
    send({
      operation: 'updateRegistration',
      isIdempotent: true,
      write(output) {
        output.writeInt(id)
        writeFields(output, fields)
      },
    }).then(() => true, onException('InvalidUser', false)),

  unregister: (id: number) =>
    send({
      operation: 'unregisterUser',
      isIdempotent: false,
      write: (output) => output.writeInt(id),
    }).catch(onException('InvalidUser', undefined)),

  /** A virtual server has one authenticator, so this replaces any other. Mumble calls it before it answers. */
  setAuthenticator: (proxy: string) =>
    send({
      operation: 'setAuthenticator',
      isIdempotent: false,
      write: (output) => output.writeProxy(parseProxy(proxy)),
    }),

  clients: () =>
    send({
      operation: 'getUsers',
      isIdempotent: true,
      read: (input) => readClients(input, version),
    }),

  kick: (session: number, reason: string) =>
    send({
      operation: 'kickUser',
      isIdempotent: false,
      write(output) {
        output.writeInt(session)
        output.writeString(reason)
      },
    }).catch(onException('InvalidSession', undefined)),

  /** Each channel comes after its parent. */
  async channelIds() {
    const channels = await send({
      operation: 'getChannels',
      isIdempotent: true,
      read: (input) => readList(input, readChannel),
    })
    const children = Map.groupBy(channels, ({ parentId }) => parentId)
    const listTree = (id: number): number[] => [
      id,
      ...(children.get(id) ?? []).flatMap((child) => listTree(child.id)),
    ]
    return listTree(ROOT_CHANNEL)
  },

  acl: (channelId: number, part: 'own' | 'inherited' = 'own') =>
    send({
      operation: 'getACL',
      isIdempotent: true,
      write: (output) => output.writeInt(channelId),
      read: (input) => readAcl(input, part),
    }),

  /** Replaces all of a channel's rules and groups. */
  setAcl: (channelId: number, acl: Acl) =>
    send({
      operation: 'setACL',
      isIdempotent: true,
      write(output) {
        output.writeInt(channelId)
        writeAcl(output, acl)
      },
    }),
})
