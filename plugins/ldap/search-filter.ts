// Parses search filters as RFC 4515 defines them, with the liberties that OpenLDAP's tools allow. The parser of ldapts
// is not used, because it reads each escaped byte as a character, and refuses attribute options and OIDs.
import { isUtf8 } from 'node:buffer'
import {
  AndFilter,
  Ber,
  EqualityFilter,
  Filter,
  NotFilter,
  OrFilter,
  PresenceFilter,
  SearchFilter,
  type BerWriter,
  type SearchFilterValues,
} from 'ldapts'

/** Rewrites one comparison, such as `uid=ada`, before it is parsed. It is negated under an odd number of `!`. */
type RewriteItem = (item: string, isNegated: boolean) => string | Filter

/** A comparison whose value is any bytes. The classes of ldapts take only text, except the one for equality. */
class BinaryFilter extends Filter {
  readonly type: SearchFilterValues
  readonly #item: string
  readonly #writeContent: (writer: BerWriter) => void

  constructor(type: SearchFilterValues, item: string, writeContent: (writer: BerWriter) => void) {
    super()
    this.type = type
    this.#item = item
    this.#writeContent = writeContent
  }

  protected override writeFilter(writer: BerWriter): void {
    this.#writeContent(writer)
  }

  override toString(): string {
    return `(${this.#item})`
  }
}

/** The context-specific tags of RFC 4511, section 4.5.1. */
const TAGS = { initial: 0x80, any: 0x81, final: 0x82, rule: 0x81, type: 0x82, value: 0x83, dn: 0x84 }

const COMPARISONS = new Map<string, SearchFilterValues>([
  ['~=', SearchFilter.approxMatch],
  ['>=', SearchFilter.greaterOrEqual],
  ['<=', SearchFilter.lessOrEqual],
])

const SIMPLE_ITEM = /^([\w.;-]+)([~<>]?=)([^]*)$/
const EXTENSIBLE_ITEM = /^([\w.;-]*)(:dn)?(?::([\w.-]*))?:=([^]*)$/i

/** Returns the bytes of the pieces between a value's wildcards. */
function parsePieces(value: string): Buffer[] {
  const pieces: Buffer[] = []
  let chunks: Buffer[] = []
  // The escapes `\*`, `\(`, `\)` and `\\` come from the older RFC 1960.
  for (const [token, hex, escaped] of value.matchAll(/\\([\da-f]{2})|\\([*()\\])|[^*(\\]+|[^]/gi)) {
    if (token === '(' || token === '\\') throw new Error(`The "${token}" in "${value}" must be escaped.`)
    if (token === '*') {
      pieces.push(Buffer.concat(chunks))
      chunks = []
    } else chunks.push(hex ? Buffer.from(hex, 'hex') : Buffer.from(escaped ?? token))
  }
  return [...pieces, Buffer.concat(chunks)]
}

/** Parses a value in which `*` is no wildcard. */
const parseValue = (value: string) =>
  Buffer.concat(parsePieces(value).flatMap((piece, index) => (index > 0 ? [Buffer.from('*'), piece] : piece)))

function parseExtensibleItem(item: string): Filter {
  const [, attribute, dn, rule, text] = EXTENSIBLE_ITEM.exec(item) ?? []
  if (text === undefined) throw new Error(`"${item}" is not a comparison.`)
  const value = parseValue(text)
  return new BinaryFilter(SearchFilter.extensibleMatch, item, (writer) => {
    if (rule) writer.writeString(rule, TAGS.rule)
    if (attribute) writer.writeString(attribute, TAGS.type)
    writer.writeBuffer(value, TAGS.value)
    if (dn) writer.writeBoolean(true, TAGS.dn)
  })
}

function parseItem(item: string): Filter {
  const [, attribute, operator = '', text = ''] = SIMPLE_ITEM.exec(item) ?? []
  if (!attribute) return parseExtensibleItem(item)

  const value = parseValue(text)
  const comparison = COMPARISONS.get(operator)
  if (comparison) {
    return new BinaryFilter(comparison, item, (writer) => {
      writer.writeString(attribute)
      writer.writeBuffer(value, Ber.OctetString)
    })
  }

  const pieces = parsePieces(text)
  if (pieces.length === 1)
    return new EqualityFilter({ attribute, value: isUtf8(value) ? value.toString() : value })
  if (pieces.every(({ length }) => length === 0)) return new PresenceFilter({ attribute })
  return new BinaryFilter(SearchFilter.substrings, item, (writer) => {
    writer.writeString(attribute)
    writer.startSequence()
    for (const [index, piece] of pieces.entries()) {
      const tag = index === 0 ? TAGS.initial : index === pieces.length - 1 ? TAGS.final : TAGS.any
      if (piece.length > 0) writer.writeBuffer(piece, tag)
    }
    writer.endSequence()
  })
}

export function parseFilter(source: string, rewriteItem: RewriteItem = (item) => item): Filter {
  let rest = /^\s*\(/.test(source) ? source : `(${source})`

  function take(pattern: RegExp): string | undefined {
    const [match] = pattern.exec(rest) ?? []
    rest = rest.slice(match?.length)
    return match
  }

  function expect(pattern: RegExp, what: string): void {
    if (take(pattern) === undefined) throw new Error(`Expected ${what} at "${rest}".`)
  }

  function readContent(isNegated: boolean): Filter {
    const operator = take(/^[&|!]/)
    if (operator === '!') return new NotFilter({ filter: readFilter(!isNegated) })
    if (!operator) {
      const item = rewriteItem(take(/^(?:\\[^]|[^\\)])*/) ?? '', isNegated)
      return typeof item === 'string' ? parseItem(item) : item
    }
    const filters: Filter[] = []
    while (/^\s*\(/.test(rest)) filters.push(readFilter(isNegated))
    return operator === '&' ? new AndFilter({ filters }) : new OrFilter({ filters })
  }

  function readFilter(isNegated: boolean): Filter {
    expect(/^\s*\(\s*/, '"("')
    const filter = readContent(isNegated)
    expect(/^\s*\)/, '")"')
    return filter
  }

  const filter = readFilter(false)
  expect(/^\s*$/, 'the end of the filter')
  return filter
}
