// Code that had to be interrupted is not run again for a while, or it would freeze the server all the time.
import { MINUTE } from '../time.ts'

const FIRST_SUSPENSION_MS = MINUTE
const MAX_SUSPENSION_MS = 16 * MINUTE
/** With this many of its uses suspended, such as the two checks of two filters, a whole part is suspended. */
const MAX_SUSPENDED_USES = 4

interface SuspendedPart {
  readonly endsByUse: Map<string | undefined, number>
  durationMs: number
}

export class Suspensions {
  readonly #parts = new Map<string, SuspendedPart>()

  /** Each further interruption of a part doubles the time, so that the pauses soon outlast the freezes between them. */
  add(name: string, use: string | undefined, now: Date): void {
    const part = this.#parts.get(name) ?? { endsByUse: new Map(), durationMs: FIRST_SUSPENSION_MS }
    part.endsByUse.set(use, now.getTime() + part.durationMs)
    part.durationMs = Math.min(2 * part.durationMs, MAX_SUSPENSION_MS)
    this.#parts.set(name, part)
  }

  has(name: string, getUse: (() => string) | undefined, now: Date): boolean {
    const part = this.#parts.get(name)
    if (!part) return false
    const suspended = [...part.endsByUse].flatMap(([use, endsAt]) => (endsAt > now.getTime() ? [use] : []))
    return suspended.length >= MAX_SUSPENDED_USES || suspended.includes(getUse?.())
  }
}
