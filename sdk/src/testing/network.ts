import { AsyncLocalStorage } from 'node:async_hooks'
import dgram from 'node:dgram'
import net from 'node:net'
import type { TestContext } from './context.ts'

/** Blocks the network for some code, while the rest of the process can still use it. */
export interface NetworkBlocker {
  /** The blocked attempts. An attempt is listed even if the code caught the error. */
  readonly attempts: readonly string[]
  /**
   * Runs `work`, and everything that it starts, without a network. The context can still reach its database.
   */
  run<Result>(context: TestContext, work: (context: TestContext) => Result): Result
  restore(): void
}

const isPlainObject = (value: unknown): value is object =>
  typeof value === 'object' && value !== null && Object.getPrototypeOf(value) === Object.prototype

export function blockNetwork(): NetworkBlocker {
  const isBlocked = new AsyncLocalStorage<boolean>()
  const attempts: string[] = []

  function intercept(owner: object, key: string, describe: (self: unknown) => string | false) {
    const original: Function = Reflect.get(owner, key)
    const intercepted = new Proxy(original, {
      apply(target, self, args) {
        const attempt = isBlocked.getStore() && describe(self)
        if (!attempt) return Reflect.apply(target, self, args)
        attempts.push(attempt)
        throw new Error('A filter must not use the network')
      },
    })
    Reflect.set(owner, key, intercepted)
    // If another proxy has wrapped this proxy in the meantime, this proxy stays in place and allows every
    // call.
    return () => Reflect.get(owner, key) === intercepted && Reflect.set(owner, key, original)
  }

  const undoSteps = [
    intercept(globalThis, 'fetch', () => 'called fetch'),
    intercept(net.Socket.prototype, 'connect', () => 'opened a socket'),
    // Standard output can be a socket too, but has no remote address.
    intercept(
      net.Socket.prototype,
      'write',
      (self) => self instanceof net.Socket && self.remoteAddress !== undefined && 'wrote to an open socket',
    ),
    intercept(dgram.Socket.prototype, 'send', () => 'sent a datagram'),
  ]

  /**
   * Lets the functions in a value use the network. Callbacks passed to them, as to `transaction`, are blocked
   * again.
   */
  function exempt<Value>(value: Value): Value {
    if (typeof value !== 'function' && !isPlainObject(value)) return value
    const blockAgain = (arg: unknown) =>
      typeof arg === 'function' ? (...args: unknown[]) => isBlocked.run(true, () => arg(...args)) : arg
    return new Proxy(value, {
      get: (target, key) => (typeof target === 'function' ? Reflect.get : exemptMember)(target, key),
      apply: (target: Value & Function, self, args) =>
        isBlocked.run(false, () => Reflect.apply(target, self, args.map(blockAgain))),
    })
  }
  const exemptMember = (owner: object, key: PropertyKey): unknown => exempt(Reflect.get(owner, key))

  return {
    attempts,
    run: (context, work) => isBlocked.run(true, () => work(exempt(context))),
    restore() {
      isBlocked.disable()
      for (const undo of undoSteps) undo()
    },
  }
}
