// Writes lists of whole numbers as short texts. A rising list of ids is written as its differences. Each character holds
// five bits, lowest first, and comes from one range if the number goes on, and from another if it ends.
const BASE = 32
const LAST = 48
const MORE = 93
const LIMIT = 2 ** 31

export function encodeSortedIds(ids: readonly number[]): string {
  const codes: number[] = []
  let previous = 0
  for (const id of ids) {
    if (!Number.isInteger(id) || id < 0 || id >= LIMIT)
      throw new RangeError(`Expected an id from 0 to ${LIMIT - 1}, not ${id}`)
    let rest = id - previous
    for (; rest >= BASE; rest >>= 5) codes.push(MORE + (rest % BASE))
    codes.push(LAST + rest)
    previous = id
  }
  return Buffer.from(codes).toString('ascii')
}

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

/** Each index is one character, so that it can be read without reading the others. */
export const encodeIndexes = (indexes: readonly number[]): string =>
  indexes.map((index) => String.fromCharCode(LAST + index)).join('')

export const readIndex = (text: string, position: number): number => text.charCodeAt(position) - LAST
