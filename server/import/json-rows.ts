import { formatRowLocation, refuseAndAskForExport, refuseExport } from './errors.ts'
import { describeImportLimit, IMPORT_LIMITS, refuseOverLimit } from './limits.ts'

interface JsonRow {
  /** The line of the file on which the row begins. */
  readonly line: number
  /** The number of characters that the row has in the file. */
  readonly length: number
  readonly value: unknown
}

/** Decides about a row that is too large to parse. If it returns true, the row is skipped and the reading goes on. */
type SkipLargeRow = (model: string, description: string) => boolean

/** Matches the start of the first row. Anything that Django prints before it is not part of the export. */
const FIRST_ROW = /^[ \t]*(\[\s*)?(?=\{\s*"(?:model|pk|fields)")/m

/** Matches the model and the key at the start of a row, where Django writes them. */
const ROW_START = /^\{\s*"model"\s*:\s*"([\w.]{1,200})"(?:\s*,\s*"pk"\s*:\s*"?([\w-]{1,200}))?/

const QUOTE = 0x22
const BACKSLASH = 0x5c

const { rowLength, rowDepth, rowValues, skippedLength } = IMPORT_LIMITS

const LONG_NUMBER = /[:,[]\s*-?\d{16}/
/** This rules out nearly all rows three times as fast, because without a count the search can skip ahead. */
const SIXTEEN_DIGITS = new RegExp('\\d'.repeat(16))

/** A JSON reviver that returns an integer as a string if it is too large for a double, as Discord ids are. */
function keepLargeIntegersAsText(_key: string, value: unknown, context?: { source?: string }): unknown {
  return Number.isInteger(value) && !Number.isSafeInteger(value) ? context?.source : value
}

/** Python writes these for a float that is not finite, although JSON has no such values. */
const replaceNonFiniteNumbers = (text: string) =>
  text.replaceAll(/("[^"\\]*(?:\\.[^"\\]*)*")|NaN|-?Infinity/g, (_, string = 'null') => string)

function parseJson(text: string): unknown {
  const reviver = SIXTEEN_DIGITS.test(text) && LONG_NUMBER.test(text) ? keepLargeIntegersAsText : undefined
  try {
    return JSON.parse(text, reviver)
  } catch {
    return JSON.parse(replaceNonFiniteNumbers(text), reviver)
  }
}

function parseRow(text: string, line: number): JsonRow {
  try {
    return { line, length: text.length, value: parseJson(text) }
  } catch {
    // The parser's error is not passed on, because it quotes the row, and the row may contain a secret.
    return refuseExport(`The row at line ${line} is not valid JSON.`)
  }
}

/** Finds where each row ends, so that `JSON.parse` can parse one row at a time, and only within the limits. */
class RowSplitter {
  readonly #skipLargeRow: SkipLargeRow
  #line: number
  #list: 'none' | 'open' | 'closed'
  #objectDepth = 0
  #listDepth = 0
  /** The number of characters since the end of the last row. */
  #skipped = 0
  #isInString = false
  #isEscaped = false
  #row = { line: 0, text: '', values: 0, isTooDeep: false, isSkipped: false }

  constructor(line: number, isList: boolean, skipLargeRow: SkipLargeRow) {
    this.#line = line
    this.#list = isList ? 'open' : 'none'
    this.#skipLargeRow = skipLargeRow
  }

  split(text: string): JsonRow[] {
    const rows: JsonRow[] = []
    let start = 0
    for (let index = this.#isInString ? this.#findStringEnd(text, 0) + 1 : 0; index < text.length; index++) {
      const character = text.charAt(index)
      if (character === '\n') this.#line++
      if (this.#objectDepth === 0) {
        if (character === '{' && this.#list !== 'closed') {
          start = index
          this.#objectDepth = 1
          this.#skipped = 0
          this.#row = { line: this.#line, text: '', values: 0, isTooDeep: false, isSkipped: false }
        } else this.#readBetweenRows(character)
      } else if (character === '"') {
        index = this.#findStringEnd(text, index + 1)
      } else if (character === '{' || character === '[') {
        if (character === '{') this.#objectDepth++
        else this.#listDepth++
        this.#row.values++
        if (this.#objectDepth + this.#listDepth > rowDepth) this.#row.isTooDeep = true
      } else if (character === ',') {
        this.#row.values++
      } else if (character === ']') {
        this.#listDepth--
      } else if (character === '}' && --this.#objectDepth === 0) {
        this.#listDepth = 0
        this.#extendRow(text.slice(start, index + 1))
        if (!this.#row.isSkipped) rows.push(parseRow(this.#row.text, this.#row.line))
      }
    }
    if (this.#objectDepth > 0) this.#extendRow(text.slice(start))
    return rows
  }

  end(): void {
    if (this.#objectDepth > 0)
      refuseExport(`The file is truncated: it ends inside the row at line ${this.#row.line}.`)
    if (this.#list === 'open')
      refuseExport(`The file is truncated: it ends at line ${this.#line}, without a "]".`)
  }

  /** Returns the position of the closing quote, or the length of the text if the string goes on in the next text. */
  #findStringEnd(text: string, from: number): number {
    let index = this.#isEscaped ? from + 1 : from
    for (; index < text.length; index++) {
      const code = text.charCodeAt(index)
      if (code === QUOTE) break
      if (code === BACKSLASH) index++
    }
    this.#isInString = index >= text.length
    this.#isEscaped = index > text.length
    return Math.min(index, text.length)
  }

  #extendRow(text: string): void {
    const row = this.#row
    if (row.isSkipped) return
    row.text += text
    if (row.isTooDeep) this.#skipOrRefuseRow(rowDepth, 'levels of nesting')
    else if (row.text.length > rowLength) this.#skipOrRefuseRow(rowLength, 'characters in a row')
    else if (row.values > rowValues) this.#skipOrRefuseRow(rowValues, 'values in a row')
  }

  #skipOrRefuseRow(limit: number, unit: string): void {
    const { text, line } = this.#row
    const [, model, pk = null] = ROW_START.exec(text) ?? []
    const description = `${formatRowLocation(model ?? 'The row', { pk, line })} ${describeImportLimit(limit, unit)}.`
    if (!model || !this.#skipLargeRow(model.toLowerCase(), description)) refuseExport(description)
    this.#row.isSkipped = true
  }

  #readBetweenRows(character: string): void {
    if (++this.#skipped > skippedLength)
      refuseOverLimit(`The white space at line ${this.#line}`, skippedLength, 'characters between rows')
    if (character.trim() === '' || (this.#list === 'open' && character === ',')) return
    if (this.#list !== 'open' || character !== ']') {
      refuseExport(
        `Line ${this.#line} has text that is not part of the export, starting with "${character}".`,
      )
    }
    this.#list = 'closed'
  }
}

/** Yields the rows of a JSON array or of JSON Lines, in batches. */
export async function* readJsonRows(
  chunks: AsyncIterable<string>,
  skipLargeRow: SkipLargeRow = () => false,
): AsyncGenerator<JsonRow[]> {
  let splitter: RowSplitter | undefined
  let preamble = ''
  for await (const text of chunks) {
    if (splitter) {
      yield splitter.split(text)
      continue
    }
    preamble += text
    const first = FIRST_ROW.exec(preamble)
    if (first) {
      const start = first.index + first[0].length
      splitter = new RowSplitter(
        preamble.slice(0, start).split('\n').length,
        first[1] !== undefined,
        skipLargeRow,
      )
      yield splitter.split(preamble.slice(start))
    } else if (preamble.length > skippedLength) {
      refuseAndAskForExport(
        `The file holds no rows of a JSON export within the limit of ${skippedLength.toLocaleString('en')} characters from its start.`,
      )
    }
  }
  if (!splitter) refuseAndAskForExport('The file holds no rows of a JSON export.')
  splitter.end()
}
