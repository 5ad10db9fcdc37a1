// Every call to a plugin's code comes through here, so that each has a time limit, a share of the database
// connections, and a guard against endless loops.
import { addAbortListener } from 'node:events'
import { setImmediate as nextTurn } from 'node:timers/promises'
import type { Awaitable, Plugin, PluginContext } from '@muster-auth/sdk'
import { memoize, Semaphore } from 'es-toolkit'
import type { Actor } from '../access/actor.ts'
import type { App } from '../app.ts'
import type { ChangeOrigin } from '../events/origin.ts'
import type { AppRequest } from '../http/redirects.ts'
import { createQueue, type SerialQueue } from '../queue.ts'
import { SECOND, TimeoutError } from '../time.ts'
import { Interrupter } from './interruption.ts'
import { Suspensions } from './suspensions.ts'

/** How many connections may be in use at once. The rest of the pool is always free for the server itself. */
const CONNECTIONS = { perPart: 2, perPlugin: 4, allPlugins: 6 }

/** A shorter limit would also interrupt sound code, during a garbage collection or on a busy machine. */
const MIN_BLOCKING_MS = SECOND

const GUARDED_FREQUENT_CALLS = 100

export interface PluginCallOptions {
  /** The part of the plugin that is called, such as `job refresh`. The log names it. */
  readonly part: string
  /** Describes this use of the part, if uses can fail independently, as the filters of one kind can. */
  readonly use?: () => string
  /**
   * Set for a part that is called for each request or account. A guard against endless loops can cost more than such a
   * call, so only the first calls after a start get one. That is enough to keep a loop from freezing every restart.
   */
  readonly isFrequent?: boolean
  /** Without this, the caller must bound the call by its `signal`. */
  readonly timeoutMs?: number | undefined
  /** Asks the plugin to stop, and cancels its statements. The call is still awaited. */
  readonly signal?: AbortSignal | undefined
  /** The actor under whose name the plugin's changes are recorded. The default is the plugin itself. */
  readonly onBehalfOf?: Actor
  /** The origin of what the plugin does to users, if the server knows it. By default, it follows from the actor. */
  readonly origin?: ChangeOrigin | undefined
  /** The request that the call serves. */
  readonly request?: AppRequest
  /** If this is true, the context neither reads nor writes once the call has timed out. */
  readonly endsWithCall?: boolean
  /** If this is true, `users.reportChange` does nothing, also in the APIs that the call uses. */
  readonly ignoresReports?: boolean | undefined
  /** The calls to plugins' APIs that have led to this call, outermost first. */
  readonly apiCalls?: readonly string[]
}

/** What a plugin's context needs to know about the call that it belongs to. */
export interface PluginCall extends PluginCallOptions {
  readonly plugin: Plugin
  readonly signal: AbortSignal
  readonly connectionSlots: readonly Semaphore[]
  /** A plugin's changes wait here, so that at most one of them is ahead of anybody else's. */
  readonly enqueueChange: SerialQueue
  /** Runs the plugin's code from the server's. */
  readonly enter: <Result>(work: () => Awaitable<Result>) => Promise<Result>
  /** Runs the server's code from the plugin's. */
  readonly leave: <Result>(work: () => Promise<Result>) => Promise<Result>
}

const UNGUARDED: Pick<PluginCall, 'enter' | 'leave'> = {
  enter: async (work) => work(),
  leave: (work) => work(),
}

export type CreatePluginContext = (getApp: () => App, call: PluginCall) => PluginContext

/** A plugin's code ran for too long without letting the server do anything else. */
class BlockingError extends TimeoutError {
  constructor(milliseconds: number) {
    super(milliseconds, `It kept the whole server waiting for ${milliseconds} ms, so it was interrupted`)
  }
}

export interface PluginCalls {
  /** `leave` is for work that adds functions of its own to the context. */
  readonly call: <Result>(
    plugin: Plugin,
    options: PluginCallOptions,
    work: (context: PluginContext, leave: PluginCall['leave']) => Awaitable<Result>,
  ) => Promise<Result>
  /** A context without a time limit, for a command or a test. */
  readonly contextOf: (plugin: Plugin, options?: Pick<PluginCallOptions, 'onBehalfOf'>) => PluginContext
}

export function createPluginCalls(getApp: () => App, createContext: CreatePluginContext): PluginCalls {
  const interrupter = new Interrupter()
  const allSlots = new Semaphore(CONNECTIONS.allPlugins)
  const getShare = memoize((_plugin: Plugin) => ({
    slots: new Semaphore(CONNECTIONS.perPlugin),
    getPartSlots: memoize((_part: string) => new Semaphore(CONNECTIONS.perPart)),
    enqueueChange: createQueue(),
  }))
  const suspensions = new Suspensions()
  const completedCalls = new Map<string, number>()

  function startCall(plugin: Plugin, options: PluginCallOptions, signal: AbortSignal) {
    const { slots, getPartSlots, enqueueChange } = getShare(plugin)
    return {
      ...options,
      plugin,
      signal,
      enqueueChange,
      connectionSlots: [getPartSlots(options.part), slots, allSlots],
    }
  }

  return {
    async call(plugin, options, work) {
      const { config, now, log } = getApp()
      const { part, use, timeoutMs, signal } = options
      const limitMs = Math.min(
        Math.max(timeoutMs ?? Infinity, MIN_BLOCKING_MS),
        config.timeouts.pluginBlockingMs,
      )
      const partName = `${plugin.id} ${part}`
      const controller = new AbortController()
      const failure = Promise.withResolvers<never>()
      function fail(error: Error): void {
        failure.reject(error)
        controller.abort(error)
      }
      const nextStep = () =>
        interrupter.nextStep(limitMs, () => {
          suspensions.add(partName, use?.(), now())
          log.error(
            { plugin: plugin.id, part, use: use?.(), limitMs },
            'A plugin blocked the server and was interrupted',
          )
          fail(new BlockingError(limitMs))
        })

      // The server's own code always goes on in a later turn, so that an interruption never hits it.
      async function enter<Result>(run: () => Awaitable<Result>): Promise<Result> {
        await nextStep()
        try {
          return await run()
        } finally {
          await nextTurn()
        }
      }
      async function leave<Result>(run: () => Promise<Result>): Promise<Result> {
        await nextTurn()
        try {
          return await run()
        } finally {
          await nextStep()
        }
      }

      if (signal?.aborted) controller.abort(signal.reason)
      using _listener = signal && addAbortListener(signal, () => controller.abort(signal.reason))
      // The default plugins are released and tested with the server, so like its own code they need no guard.
      const isGuarded =
        config.plugins.includes(plugin) &&
        (!options.isFrequent || (completedCalls.get(partName) ?? 0) < GUARDED_FREQUENT_CALLS)
      const transitions = isGuarded ? { enter, leave } : UNGUARDED
      const context = createContext(getApp, {
        ...startCall(plugin, options, controller.signal),
        ...transitions,
      })
      let timer: NodeJS.Timeout | undefined
      // The time counts only while this call is running, and not while it waits for its turn behind other calls.
      async function runTimed() {
        if (suspensions.has(partName, use, now())) throw new BlockingError(limitMs)
        if (timeoutMs !== undefined) timer = setTimeout(() => fail(new TimeoutError(timeoutMs)), timeoutMs)
        try {
          const result = await work(context, transitions.leave)
          if (isGuarded) completedCalls.set(partName, (completedCalls.get(partName) ?? 0) + 1)
          return result
        } finally {
          clearTimeout(timer)
        }
      }
      return await Promise.race([transitions.enter(runTimed), failure.promise]).finally(() =>
        clearTimeout(timer),
      )
    },

    contextOf(plugin, options) {
      const call = startCall(plugin, { ...options, part: 'command' }, new AbortController().signal)
      return createContext(getApp, { ...call, ...UNGUARDED })
    },
  }
}
