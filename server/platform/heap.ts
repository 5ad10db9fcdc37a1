import { setFlagsFromString } from 'node:v8'

/**
 * When memory is plentiful, V8 lets garbage grow to several times the live data before it collects, and a long
 * sweep or import uses all of that room. The flag affects the whole process, so only an entry point calls this.
 */
export function keepHeapSmall(): void {
  setFlagsFromString('--heap-growing-percent=50')
}
