import type { ServiceContext } from '@muster-auth/sdk'
import type { Ice } from 'ice'
import type { Connection } from './connection.ts'
import {
  readAcl,
  readChannelId,
  readClient,
  readFields,
  readList,
  writeAcl,
  writeFields,
  type Acl,
  type RegistrationFields,
} from './encoding.ts'
import { onException } from './errors.ts'

export const ROOT_CHANNEL = 0

export type MumbleClient = ReturnType<typeof createMumbleClient>

/** A hook's context, with a client whose connection lasts as long as the hook. */
export interface MumbleContext extends ServiceContext {
  readonly mumble: MumbleClient
}

/** The client has only the operations of a virtual server that this plugin needs. */
export const createMumbleClient = ({ send, sendToMeta, module }: Connection) => ({
  /** Returns the virtual server's own value of a setting, or else the value from Mumble's ini file. */
  async setting(key: string) {
    const readSettings = {
      isIdempotent: true,
      read: (input: Ice.InputStream) =>
        new Map(readList(input, () => [input.readString(), input.readString()])),
    }
    const own = await send({ operation: 'getAllConf', ...readSettings })
    return own.get(key) ?? (await sendToMeta({ operation: 'getDefaultConf', ...readSettings })).get(key)
  },

  /** Returns the names of all registrations, by id. */
  names: () =>
    send({
      operation: 'getRegisteredUsers',
      isIdempotent: true,
      write: (output) => output.writeString(''),
      read: (input) => new Map(readList(input, () => [input.readInt(), input.readString()])),
    }),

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

  clients: () =>
    send({
      operation: 'getUsers',
      isIdempotent: true,
      read: (input) => readList(input, () => readClient(input, module)),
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

  channelIds: () =>
    send({ operation: 'getChannels', isIdempotent: true, read: (input) => readList(input, readChannelId) }),

  acl: (channelId: number) =>
    send({
      operation: 'getACL',
      isIdempotent: true,
      write: (output) => output.writeInt(channelId),
      read: readAcl,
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
