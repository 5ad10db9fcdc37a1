import { setFlagsFromString } from 'node:v8'

/**
 * Where memory is plentiful, V8 lets garbage grow to several times the live data before it collects, and a long
 * sweep or import fills that. This is for the whole process, so only an entry point calls it.
 */
export function keepHeapSmall(): void {
  setFlagsFromString('--heap-growing-percent=50')
}
