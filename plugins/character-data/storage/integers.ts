// Writes a list of whole numbers below 2^31 as a short text that JSON need not escape. Each character holds five bits,
// lowest first, and comes from one range if the number goes on, and from another if it ends.
const BASE = 32
const LAST = 48
const MORE = 93
const LIMIT = 2 ** 31

export function encodeIntegers(integers: readonly number[]): string {
  const codes: number[] = []
  for (let rest of integers) {
    if (!Number.isInteger(rest) || rest < 0 || rest >= LIMIT)
      throw new RangeError(`Expected a whole number from 0 to ${LIMIT - 1}, not ${rest}`)
    for (; rest >= BASE; rest >>= 5) codes.push(MORE + (rest % BASE))
    codes.push(LAST + rest)
  }
  return Buffer.from(codes).toString('ascii')
}

/** Ids in rising order are written as their differences, which are small. */
export const encodeSortedIds = (ids: readonly number[]): string =>
  encodeIntegers(ids.map((id, index) => id - (ids[index - 1] ?? 0)))

/** Steps through the result of `encodeSortedIds`. A sweep reads millions of ids, and this makes no list of them. */
export class IdCursor {
  id = 0
  index = -1
  #offset = 0
  readonly #text: string

  constructor(text: string) {
    this.#text = text
  }

  /** Moves to the next id, and says whether there is one. */
  next(): boolean {
    for (let shift = 0; this.#offset < this.#text.length; shift += 5) {
      const code = this.#text.charCodeAt(this.#offset++)
      this.id += (code - (code < MORE ? LAST : MORE)) << shift
      if (code < MORE) {
        this.index += 1
        return true
      }
    }
    return false
  }

  /** Moves forwards to this id, and says whether it is there. */
  seek(id: number): boolean {
    while (this.index < 0 || this.id < id) if (!this.next()) return false
    return this.id === id
  }
}

export function decodeSortedIds(text: string): number[] {
  const ids: number[] = []
  for (const cursor = new IdCursor(text); cursor.next();) ids.push(cursor.id)
  return ids
}

export const decodeIntegers = (text: string): number[] =>
  decodeSortedIds(text).map((sum, index, sums) => sum - (sums[index - 1] ?? 0))
