import { EXPORT_COMMAND, formatRowLocation, refuseExport } from './errors.ts'
import { IMPORT_LIMITS, refuseOverLimit } from './limits.ts'

interface JsonRow {
  /** The line of the file on which the row begins. */
  readonly line: number
  /** The number of characters that the row has in the file. */
  readonly length: number
  readonly value: unknown
}

/** Matches the start of the first row. Anything that Django prints before it is not part of the export. */
const FIRST_ROW = /^[ \t]*(\[\s*)?(?=\{\s*"(?:model|pk|fields)")/m

/** Matches the model and the key at the start of a row, where Django writes them. */
const ROW_START = /^\{\s*"model"\s*:\s*"([\w.]{1,200})"(?:\s*,\s*"pk"\s*:\s*"?([\w-]{1,200}))?/

const { rowLength, rowDepth, rowValues, skippedLength } = IMPORT_LIMITS

const LONG_NUMBER = /[:,[]\s*-?\d{16}/

/** A JSON reviver that returns an integer as a string if it is too large for a double, as Discord ids are. */
function keepLargeIntegersAsText(_key: string, value: unknown, context?: { source?: string }): unknown {
  return Number.isInteger(value) && !Number.isSafeInteger(value) ? context?.source : value
}

function parseRow(text: string, line: number): JsonRow {
  try {
    return {
      line,
      length: text.length,
      value: JSON.parse(text, LONG_NUMBER.test(text) ? keepLargeIntegersAsText : undefined),
    }
  } catch {
    // The parser's error is not passed on, because it quotes the row, and the row may contain a secret.
    return refuseExport(`The row at line ${line} is not valid JSON.`)
  }
}

/** Refuses a row that is too large to parse. `text` is as much of the row as has been read. */
function refuseLargeRow(text: string, line: number, limit: number, unit: string): never {
  const [, model, pk = null] = ROW_START.exec(text) ?? []
  refuseOverLimit(
    formatRowLocation(model ?? 'The row', { pk, line }),
    limit,
    unit,
    `Shorten it. If Muster has no use for its model, export with "--exclude ${model ?? 'APP.MODEL'}".`,
  )
}

/** Finds where each row ends, so that `JSON.parse` can parse one row at a time, and only within the limits. */
class RowSplitter {
  #line: number
  #list: 'none' | 'open' | 'closed'
  #objectDepth = 0
  #listDepth = 0
  /** The number of characters since the end of the last row. */
  #skipped = 0
  #isInString = false
  #isEscaped = false
  #row = { line: 0, text: '', values: 0 }

  constructor(line: number, isList: boolean) {
    this.#line = line
    this.#list = isList ? 'open' : 'none'
  }

  split(text: string): JsonRow[] {
    const rows: JsonRow[] = []
    let start = 0
    for (let index = 0; index < text.length; index++) {
      const character = text.charAt(index)
      if (character === '\n') this.#line++
      if (this.#isEscaped) {
        this.#isEscaped = false
      } else if (this.#isInString) {
        if (character === '\\') this.#isEscaped = true
        else if (character === '"') this.#isInString = false
      } else if (this.#objectDepth === 0) {
        if (character === '{' && this.#list !== 'closed') {
          start = index
          this.#objectDepth = 1
          this.#skipped = 0
          this.#row = { line: this.#line, text: '', values: 0 }
        } else this.#readBetweenRows(character)
      } else if (character === '"') {
        this.#isInString = true
      } else if (character === '{' || character === '[') {
        if (character === '{') this.#objectDepth++
        else this.#listDepth++
        this.#row.values++
        if (this.#objectDepth + this.#listDepth > rowDepth)
          refuseLargeRow(this.#row.text + text.slice(start), this.#row.line, rowDepth, 'levels of nesting')
      } else if (character === ',') {
        this.#row.values++
      } else if (character === ']') {
        this.#listDepth--
      } else if (character === '}' && --this.#objectDepth === 0) {
        this.#extendRow(text.slice(start, index + 1))
        rows.push(parseRow(this.#row.text, this.#row.line))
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

  #extendRow(text: string): void {
    this.#row.text += text
    if (this.#row.text.length > rowLength)
      refuseLargeRow(this.#row.text, this.#row.line, rowLength, 'characters in a row')
    if (this.#row.values > rowValues)
      refuseLargeRow(this.#row.text, this.#row.line, rowValues, 'values in a row')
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
export async function* readJsonRows(chunks: AsyncIterable<string>): AsyncGenerator<JsonRow[]> {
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
      splitter = new RowSplitter(preamble.slice(0, start).split('\n').length, first[1] !== undefined)
      yield splitter.split(preamble.slice(start))
    } else if (preamble.length > skippedLength) {
      refuseExport(
        `The file holds no rows of a JSON export within the limit of ${skippedLength.toLocaleString('en')} characters from its start. Make one with "${EXPORT_COMMAND}".`,
      )
    }
  }
  if (!splitter) refuseExport(`The file holds no rows of a JSON export. Make one with "${EXPORT_COMMAND}".`)
  splitter.end()
}
