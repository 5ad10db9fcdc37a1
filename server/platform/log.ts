import type { AsyncLocalStorage } from 'node:async_hooks'
import { destination, levels, pino, stdTimeFunctions, type DestinationStream, type Logger } from 'pino'
import type { App } from './app.ts'

export type Log = Logger

/** The id of the request or WebSocket for which the caller is working, if any. */
export type RequestIds = AsyncLocalStorage<string>

/** Creates a log that writes JSON lines to standard error, which leaves standard output for commands' results. */
export function createLog(
  { config, requestIds, metrics }: Pick<App, 'config' | 'requestIds' | 'metrics'>,
  stream?: DestinationStream,
): Log {
  return pino(
    {
      level: config.logLevel,
      base: undefined,
      timestamp: stdTimeFunctions.isoTime,
      formatters: { level: (label) => ({ level: label }) },
      mixin: () => ({ requestId: requestIds.getStore() }),
      hooks: {
        logMethod(args, write, level) {
          if (level === levels.values.error) metrics.errors.inc()
          write.apply(this, args)
        },
      },
      // The database driver attaches the connection, with its password, and the offending row to its errors. Node
      // attaches a URL that it cannot parse, including the query string.
      redact: { paths: ['err.client', 'err.detail', 'err.input'], remove: true },
    },
    stream ?? destination({ fd: 2, sync: true }),
  )
}

/** Creates a log that writes nothing, for work that runs without an app and reports its faults by throwing. */
export const silentLog = (): Log => pino({ enabled: false })
