// These flags affect the whole process, so only an entry point sets them.
import { setFlagsFromString } from 'node:v8'

/**
 * When memory is plentiful, V8 lets garbage grow to several times the live data before it collects, and a long
 * sweep or import uses all of that room. With less room than this, thousands of subscribers cause a full collection
 * every few events.
 */
export function keepHeapSmall(): void {
  setFlagsFromString('--heap-growing-percent=100')
}

/**
 * V8 enlarges its space for new objects when many of them survive. Nearly all survive while a server starts, so the
 * space would reach its maximum, and a server at rest would slowly fill it with garbage.
 */
export function pauseNewSpaceGrowth(): void {
  setFlagsFromString('--semi-space-growth-factor=1')
}

/** Restores V8's default, because requests and sweeps are faster when the space can grow. */
export function resumeNewSpaceGrowth(): void {
  setFlagsFromString('--semi-space-growth-factor=2')
}
