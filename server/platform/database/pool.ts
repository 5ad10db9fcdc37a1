import { AsyncLocalStorage } from 'node:async_hooks'
import pg from 'pg'
import { createQueue } from '../queue.ts'

/** The driver takes one statement at a time, but within a transaction Prisma and Muster send several at once. */
class OrderlyClient extends pg.Client {
  constructor(config?: pg.ClientConfig) {
    super(config)
    const turn = createQueue()
    // oxlint-disable-next-line typescript/unbound-method -- applied to `this`
    const send = (args: unknown[]): Promise<unknown> => Reflect.apply(super.query, this, args)
    // The pool itself passes a callback, and sends one statement on a connection that it has to itself.
    const query = (...args: unknown[]) =>
      typeof args.at(-1) === 'function' ? send(args) : turn(() => send(args))
    Object.assign(this, { query })
  }
}

type ConnectCallback = (error: Error | undefined, client: pg.PoolClient | undefined, done: () => void) => void

/** Prisma does not reveal the connection of a transaction, so the pool notes which one it hands over. */
export class ObservedPool extends pg.Pool {
  readonly loan = new AsyncLocalStorage<{ client?: pg.PoolClient }>()

  constructor(config: pg.PoolConfig) {
    super({ ...config, Client: OrderlyClient })
  }

  override connect(): Promise<pg.PoolClient>
  override connect(callback: ConnectCallback): void
  override connect(callback?: ConnectCallback): Promise<pg.PoolClient> | void {
    if (callback) return super.connect(callback)
    const loan = this.loan.getStore()
    return super.connect().then((client) => {
      if (loan) loan.client ??= client
      return client
    })
  }
}
