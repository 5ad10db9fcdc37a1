import type { AsyncLocalStorage } from 'node:async_hooks'
import { destination, levels, pino, stdTimeFunctions, type DestinationStream, type Logger } from 'pino'
import type { App } from './app.ts'
import { escapeControls } from './text.ts'

export type Log = Logger

/** The id of the request or WebSocket for which the caller is working, if any. */
export type RequestIds = AsyncLocalStorage<string>

const MAX_UNWRITTEN_BYTES = 4 * 2 ** 20

/**
 * A line that cannot be written, as on a full disk, must not throw into the code that logs it. Such lines wait in
 * memory up to a limit, and are written with the first line after there is room again.
 */
function openStandardError(): DestinationStream {
  const stream = destination({ fd: 2, sync: true, maxLength: MAX_UNWRITTEN_BYTES })
  stream.on('error', () => undefined)
  // The stream drops a line that is over the limit without trying the disk, so it would never recover by itself.
  stream.on('drop', () => stream.write(''))
  return stream
}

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
        streamWrite: escapeControls,
        logMethod(args, write, level) {
          if (level === levels.values.error) metrics.errors.inc()
          write.apply(this, args)
        },
      },
      // The database driver attaches the connection, with its password, and the offending row to its errors. Node
      // attaches a URL that it cannot parse, including the query string.
      redact: { paths: ['err.client', 'err.detail', 'err.input'], remove: true },
    },
    stream ?? openStandardError(),
  )
}

/** Creates a log that writes nothing, for work that runs without an app and reports its faults by throwing. */
export const silentLog = (): Log => pino({ enabled: false })
