import { EXPORT_COMMAND, reject } from './problems.ts'

export interface RawRow {
  /** Where in the file the row begins. */
  readonly line: number
  readonly value: unknown
}

/** Whatever Django prints before this is not part of the export. */
const FIRST_ROW = /^[ \t]*(\[\s*)?(?=\{\s*"(?:model|pk|fields)")/m
const LONGEST_PREAMBLE = 2 ** 20
const LONGEST_ROW = 2 ** 26

const LONG_NUMBER = /[:,[]\s*-?\d{16}/

/** Keeps the digits of a number that a double cannot hold, such as a Discord id, as a string. */
function exactly(_key: string, value: unknown, context?: { source?: string }): unknown {
  return Number.isInteger(value) && !Number.isSafeInteger(value) ? context?.source : value
}

function parse(text: string, line: number): RawRow {
  try {
    return { line, value: JSON.parse(text, LONG_NUMBER.test(text) ? exactly : undefined) }
  } catch {
    // The parser's own message quotes the row, which may hold a secret.
    return reject(`The row at line ${line} is not valid JSON.`)
  }
}

/** Finds where each row ends, so that `JSON.parse` can take one at a time. */
class Splitter {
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

  split(text: string): RawRow[] {
    const rows: RawRow[] = []
    let start = 0
    for (let at = 0; at < text.length; at++) {
      const character = text.charAt(at)
      if (character === '\n') this.#line++
      if (this.#isEscaped) {
        this.#isEscaped = false
      } else if (this.#isInString) {
        if (character === '\\') this.#isEscaped = true
        else if (character === '"') this.#isInString = false
      } else if (character === '{' && this.#list !== 'closed') {
        if (this.#depth++ > 0) continue
        start = at
        this.#row = { line: this.#line, text: '' }
      } else if (this.#depth === 0) {
        this.#betweenRows(character)
      } else if (character === '"') {
        this.#isInString = true
      } else if (character === '}' && --this.#depth === 0) {
        rows.push(parse(this.#row.text + text.slice(start, at + 1), this.#row.line))
      }
    }
    if (this.#depth > 0) this.#row.text += text.slice(start)
    if (this.#row.text.length > LONGEST_ROW) reject(`The row at line ${this.#row.line} does not end.`)
    return rows
  }

  end(): void {
    if (this.#depth > 0) reject(`The file is truncated: it ends inside the row at line ${this.#row.line}.`)
    if (this.#list === 'open') reject(`The file is truncated: it ends at line ${this.#line}, without a "]".`)
  }

  #betweenRows(character: string): void {
    if (character.trim() === '' || (this.#list === 'open' && character === ',')) return
    if (this.#list !== 'open' || character !== ']') {
      reject(`Line ${this.#line} has text that is not part of the export, starting with "${character}".`)
    }
    this.#list = 'closed'
  }
}

/** The rows of a JSON list or of JSON Lines, some at a time. */
export async function* readRows(texts: AsyncIterable<string>): AsyncGenerator<RawRow[]> {
  let splitter: Splitter | undefined
  let preamble = ''
  for await (const text of texts) {
    if (splitter) {
      yield splitter.split(text)
      continue
    }
    preamble += text
    const first = FIRST_ROW.exec(preamble)
    if (first) {
      const start = first.index + first[0].length
      splitter = new Splitter(preamble.slice(0, start).split('\n').length, first[1] !== undefined)
      yield splitter.split(preamble.slice(start))
    } else if (preamble.length > LONGEST_PREAMBLE) break
  }
  if (!splitter) reject(`The file holds no rows of a JSON export. Make one with "${EXPORT_COMMAND}".`)
  splitter.end()
}
