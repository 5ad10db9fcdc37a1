import type { Ice } from 'ice'
import type { Settings } from '../settings.ts'
import { readVersion } from './encoding.ts'
import { MumbleError, toMumbleError } from './errors.ts'
import type { IceLibrary, Reply } from './library.ts'
import { getQuirks, type Version } from './version.ts'

/** Mumble 1.5 renamed the module. The name does not tell how a server behaves, but its version does. */
const META_TYPES = ['::Murmur::Meta', '::MumbleServer::Meta']

/** One call of an operation. */
interface IceRequest<Result> {
  readonly operation: string
  /** This must match Mumble's declaration of the operation, or Mumble refuses the call. */
  readonly isIdempotent: boolean
  readonly write?: (output: Ice.OutputStream) => void
  readonly read?: (input: Ice.InputStream) => Result
}

/** A connection to one virtual server. */
export interface Connection extends AsyncDisposable {
  readonly version: Version
  readonly send: <Result = void>(request: IceRequest<Result>) => Promise<Result>
  /** Calls the process that runs all virtual servers. */
  readonly sendToMeta: Connection['send']
  readonly parseProxy: (text: string) => Ice.ObjectPrx
}

function createCommunicator(ice: IceLibrary, { timeoutMs }: Settings): Ice.Communicator {
  const properties = ice.createProperties()
  for (const [name, value] of Object.entries({
    'Ice.Default.InvocationTimeout': timeoutMs,
    'Ice.Override.ConnectTimeout': timeoutMs,
    'Ice.Override.CloseTimeout': 1000,
    // Muster does the retrying.
    'Ice.RetryIntervals': -1,
    // This is in kilobytes and equals Mumble's own limit. Channel descriptions can contain pictures.
    'Ice.MessageSizeMax': 65_536,
  })) {
    properties.setProperty(name, String(value))
  }
  return ice.initialize(Object.assign(new ice.InitializationData(), { properties }))
}

/**
 * Connects for one piece of work. Connections are not reused, so an outage or an upgrade leaves none broken.
 */
export async function connect(
  ice: IceLibrary,
  settings: Settings,
  signal?: AbortSignal,
): Promise<Connection> {
  const { host, port, secret, serverId } = settings
  const context = new Map(secret ? [['secret', secret]] : [])

  async function invoke<Result>(proxy: Ice.ObjectPrx, request: IceRequest<Result>): Promise<Result> {
    signal?.throwIfAborted()
    const { operation, isIdempotent, write = null, read } = request
    const mode = isIdempotent ? ice.OperationMode.Idempotent : ice.OperationMode.Normal
    const format = ice.FormatType.DefaultFormat
    const readReply = read
      ? (reply: Reply) => {
          const result = read(reply.startReadParams())
          reply.endReadParams()
          return result
        }
      : null
    try {
      // oxlint-disable-next-line no-underscore-dangle
      return await ice.ObjectPrx._invoke(proxy, operation, mode, format, context, write, readReply, [], [])
    } catch (error) {
      throw toMumbleError(ice, settings, error)
    }
  }

  const communicator = createCommunicator(ice, settings)
  await using cleanup = new AsyncDisposableStack()
  cleanup.defer(async () => communicator.destroy())

  const meta = communicator.stringToProxy(`Meta:tcp -h "${host}" -p ${port}`)
  const type = await invoke(meta, {
    operation: 'ice_id',
    isIdempotent: true,
    read: (input) => input.readString(),
  })
  if (!META_TYPES.includes(type)) {
    throw new MumbleError(`What answers at ${host}, port ${port}, is not Mumble but ${type}.`)
  }
  const version = await invoke(meta, { operation: 'getVersion', isIdempotent: true, read: readVersion })

  const serverProxy = await invoke<Ice.ObjectPrx | null>(meta, {
    operation: 'getServer',
    isIdempotent: true,
    write: (output) => output.writeInt(serverId),
    read: (input) => input.readProxy(ice.ObjectPrx),
  })
  if (!serverProxy) {
    const hint = getQuirks(version).mayCountServersFromZero ? ' Its first one may have the serverId 0.' : ''
    throw new MumbleError(`Mumble has no virtual server ${serverId}.${hint}`)
  }
  // This keeps the configured address, because the address that Mumble reports for itself is wrong behind a
  // tunnel or in a container.
  const server = meta.ice_identity(serverProxy.ice_getIdentity())

  const resources = cleanup.move()
  return {
    version,
    send: (request) => invoke(server, request),
    sendToMeta: (request) => invoke(meta, request),
    parseProxy: (text) => communicator.stringToProxy(text),
    [Symbol.asyncDispose]: () => resources.disposeAsync(),
  }
}
