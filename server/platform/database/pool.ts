import { AsyncLocalStorage } from 'node:async_hooks'
import pg from 'pg'
import { createQueue } from '../queue.ts'

/** The driver takes one statement at a time, but within a transaction Prisma and Muster send several at once. */
class SerialClient extends pg.Client {
  constructor(config?: pg.ClientConfig) {
    super(config)
    const enqueue = createQueue()
    // oxlint-disable-next-line typescript/unbound-method -- applied to `this`
    const send = (args: unknown[]): Promise<unknown> => Reflect.apply(super.query, this, args)
    // The pool itself passes a callback, and sends one statement on a connection that it has to itself.
    const query = (...args: unknown[]) =>
      typeof args.at(-1) === 'function' ? send(args) : enqueue(() => send(args))
    Object.assign(this, { query })
  }
}

type ConnectCallback = (error: Error | undefined, client: pg.PoolClient | undefined, done: () => void) => void

/**
 * Prisma does not reveal the connection of a transaction, so the pool records which connection it gives to Prisma.
 * This relies on the internals of Prisma's adapter, which is why package.json pins Prisma to an exact version.
 */
export class TrackingPool extends pg.Pool {
  readonly checkout = new AsyncLocalStorage<{ client?: pg.PoolClient }>()

  constructor(config: pg.PoolConfig) {
    super({ ...config, Client: SerialClient })
  }

  override connect(): Promise<pg.PoolClient>
  override connect(callback: ConnectCallback): void
  override connect(callback?: ConnectCallback): Promise<pg.PoolClient> | void {
    if (callback) return super.connect(callback)
    const checkout = this.checkout.getStore()
    return super.connect().then((client) => {
      if (checkout) checkout.client ??= client
      return client
    })
  }
}
