// Cuts the text of a backup into pieces that are safe to give to `JSON.parse`. The limit is on a row and not on
// a line, because Muster 0.1.0 could write thousands of long rows on one line.
import {
  FIXED_RESTORE_LIMITS,
  RAISED_RESTORE_LIMITS,
  RestoreLimitError,
  type RestoreLimits,
} from './limits.ts'

/** A line is cut at the first gap between two rows after this many characters. */
const PIECE_LENGTH = 1_000_000

/** A row or a job is in a list, which is in the line's record. */
const ROW_DEPTH = 3
const LIST_END = ']}'

const QUOTE = 0x22
const BACKSLASH = 0x5c
const COMMA = 0x2c
const isOpening = (code: number) => code === 0x5b || code === 0x7b
const isClosing = (code: number) => code === 0x5d || code === 0x7d

/** Splits one line into the JSON of one or more records, each with some of the line's rows. */
export class RecordSplitter {
  readonly #limits: RestoreLimits
  readonly #isManifest: boolean
  readonly #skipsRows: boolean
  /** The text before the first row. It is repeated in each piece. */
  #head: string | undefined
  /** The text after the head that is not yet in a piece. */
  #pending = ''
  #depth = 0
  #isInString = false
  #isEscaped = false
  /** The size so far of the current row, or of the manifest or the head. */
  #length = 0
  #values = 0

  /** With `skipsRows`, rows are only measured, so that a row of any length needs no memory. */
  constructor(limits: RestoreLimits, { isManifest, skipsRows }: { isManifest: boolean; skipsRows: boolean }) {
    this.#limits = limits
    this.#isManifest = isManifest
    this.#skipsRows = skipsRows
  }

  /** The line's record without its rows, once the first row has begun. */
  get emptyRecord(): string | undefined {
    return this.#head && this.#head + LIST_END
  }

  /** Takes the next part of the line, and yields the pieces that are complete. */
  *add(text: string): Generator<string> {
    let start = 0
    for (let gap = this.#findGap(text, 0); gap < text.length; gap = this.#findGap(text, gap + 1)) {
      this.#append(text.slice(start, gap))
      start = gap
      this.#length = this.#values = 0
      if (this.#head === undefined) {
        this.#head = this.#pending
        this.#pending = ''
      } else if (this.#pending.length >= PIECE_LENGTH) {
        yield this.#head + this.#pending + LIST_END
        this.#pending = ''
        // The comma belongs to neither piece.
        start++
      }
    }
    this.#append(text.slice(start))
  }

  /** Returns the last piece. */
  end(): string {
    return (this.#skipsRows && this.emptyRecord) || (this.#head ?? '') + this.#pending
  }

  /** Returns the index of the start of the first row or of the next comma between rows, or the text's length. */
  #findGap(text: string, from: number): number {
    for (let index = from; index < text.length; index++) {
      const code = text.charCodeAt(index)
      if (this.#isEscaped) {
        this.#isEscaped = false
      } else if (this.#isInString) {
        if (code === BACKSLASH) this.#isEscaped = true
        else if (code === QUOTE) this.#isInString = false
      } else if (code === QUOTE) {
        this.#isInString = true
      } else if (isOpening(code)) {
        this.#values++
        if (++this.#depth > FIXED_RESTORE_LIMITS.depth)
          throw new RestoreLimitError(FIXED_RESTORE_LIMITS.depth, 'levels of nesting')
        if (this.#depth === ROW_DEPTH && this.#head === undefined && !this.#isManifest) return index
      } else if (isClosing(code)) {
        this.#depth--
      } else if (code === COMMA) {
        if (this.#depth === ROW_DEPTH - 1 && this.#head !== undefined) return index
        this.#values++
      }
    }
    return text.length
  }

  #append(text: string): void {
    this.#length += text.length
    this.#assertWithinLimits()
    if (this.#head === undefined || !this.#skipsRows) this.#pending += text
  }

  #assertWithinLimits(): void {
    const { manifestLength, manifestValues, rowLength } = this.#limits
    const { headLength, rowValues } = FIXED_RESTORE_LIMITS
    if (this.#isManifest) {
      if (this.#length > manifestLength)
        throw new RestoreLimitError(manifestLength, 'characters', RAISED_RESTORE_LIMITS.manifestLength)
      if (this.#values > manifestValues)
        throw new RestoreLimitError(manifestValues, 'values', RAISED_RESTORE_LIMITS.manifestValues)
    } else if (this.#head === undefined) {
      if (this.#length > headLength) throw new RestoreLimitError(headLength, 'characters outside rows')
    } else {
      if (this.#length > rowLength)
        throw new RestoreLimitError(rowLength, 'characters', RAISED_RESTORE_LIMITS.rowLength)
      if (this.#values > rowValues) throw new RestoreLimitError(rowValues, 'values')
    }
  }
}
