// When a section is fetched again. Each character has its own times of day, which spreads the work evenly. Every
// interval is a multiple of the shortest, so a character's sections fall together and one access token serves them.
import { hash } from 'node:crypto'
import type { FetchedSection } from '../sections.ts'
import type { Settings } from '../settings.ts'
import { addTime, DAY_MS, getEarliest, getLatest, HOUR_MS } from '../time.ts'

/** These sections are large or change slowly, and are fetched only every second or fourth time. */
const MULTIPLES: Readonly<Partial<Record<FetchedSection, number>>> = { assets: 2, clones: 2, history: 4 }

function findSlotAfter(characterId: string, intervalMs: number, time: Date): Date {
  const offset = hash('sha256', characterId, 'buffer').readUIntBE(0, 6)
  const sinceSlot = (time.getTime() + offset) % intervalMs
  return addTime(time, intervalMs - sinceSlot)
}

/** Returns the time of the next routine fetch, which is never before `expiresAt`. */
export function getNextFetchTime(
  { refreshHours, maxAgeDays }: Settings,
  { characterId, section }: { characterId: string; section: FetchedSection },
  now: Date,
  expiresAt: Date,
): Date {
  const shortestMs = refreshHours * HOUR_MS
  // Two fetches in a row can fail before the data is out of date.
  const longestMs = (maxAgeDays * DAY_MS) / 3
  const multiple = Math.min(MULTIPLES[section] ?? 1, Math.floor(longestMs / shortestMs))
  const slot = findSlotAfter(characterId, multiple * shortestMs, now)
  if (slot >= expiresAt) return slot
  const latest = getLatest(expiresAt, addTime(now, 2 * longestMs))
  return getEarliest(findSlotAfter(characterId, shortestMs, expiresAt), latest)
}
