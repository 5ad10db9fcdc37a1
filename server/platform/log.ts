import { destination, pino, stdTimeFunctions, type DestinationStream, type Logger } from 'pino'
import type { Config } from './config.ts'

export type Log = Logger

/** JSON lines on standard error, which leaves standard output to the results of commands. */
export function createLog(level: Config['logLevel'], stream?: DestinationStream): Log {
  return pino(
    {
      level,
      base: undefined,
      timestamp: stdTimeFunctions.isoTime,
      formatters: { level: (label) => ({ level: label }) },
      // The driver hangs the connection, with its password, and the offending row on its errors.
      redact: { paths: ['err.client', 'err.detail'], remove: true },
    },
    stream ?? destination({ fd: 2, sync: true }),
  )
}
