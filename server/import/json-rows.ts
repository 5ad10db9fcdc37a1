import { EXPORT_COMMAND, refuseExport } from './errors.ts'

interface JsonRow {
  /** The line of the file on which the row begins. */
  readonly line: number
  readonly value: unknown
}

/** Matches the start of the first row. Anything that Django prints before it is not part of the export. */
const FIRST_ROW = /^[ \t]*(\[\s*)?(?=\{\s*"(?:model|pk|fields)")/m
const MAX_PREAMBLE_LENGTH = 2 ** 20
const MAX_ROW_LENGTH = 2 ** 26

const LONG_NUMBER = /[:,[]\s*-?\d{16}/

/** A JSON reviver that returns an integer as a string if it is too large for a double, as Discord ids are. */
function keepLargeIntegersAsText(_key: string, value: unknown, context?: { source?: string }): unknown {
  return Number.isInteger(value) && !Number.isSafeInteger(value) ? context?.source : value
}

function parseRow(text: string, line: number): JsonRow {
  try {
    return { line, value: JSON.parse(text, LONG_NUMBER.test(text) ? keepLargeIntegersAsText : undefined) }
  } catch {
    // The parser's error is not passed on, because it quotes the row, and the row may contain a secret.
    return refuseExport(`The row at line ${line} is not valid JSON.`)
  }
}

/** Finds where each row ends, so that `JSON.parse` can parse one row at a time. */
class RowSplitter {
  #line: number
  #list: 'none' | 'open' | 'closed'
  #depth = 0
  #isInString = false
  #isEscaped = false
  #row = { line: 0, text: '' }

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
      } else if (character === '{' && this.#list !== 'closed') {
        if (this.#depth++ > 0) continue
        start = index
        this.#row = { line: this.#line, text: '' }
      } else if (this.#depth === 0) {
        this.#readBetweenRows(character)
      } else if (character === '"') {
        this.#isInString = true
      } else if (character === '}' && --this.#depth === 0) {
        rows.push(parseRow(this.#row.text + text.slice(start, index + 1), this.#row.line))
      }
    }
    if (this.#depth > 0) this.#row.text += text.slice(start)
    if (this.#row.text.length > MAX_ROW_LENGTH)
      refuseExport(`The row at line ${this.#row.line} does not end.`)
    return rows
  }

  end(): void {
    if (this.#depth > 0)
      refuseExport(`The file is truncated: it ends inside the row at line ${this.#row.line}.`)
    if (this.#list === 'open')
      refuseExport(`The file is truncated: it ends at line ${this.#line}, without a "]".`)
  }

  #readBetweenRows(character: string): void {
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
    } else if (preamble.length > MAX_PREAMBLE_LENGTH) break
  }
  if (!splitter) refuseExport(`The file holds no rows of a JSON export. Make one with "${EXPORT_COMMAND}".`)
  splitter.end()
}
