// Reads fittings in the EFT format, as the game and Pyfa copy them.
import { uniq, uniqBy } from 'es-toolkit'
import { assertNoLineProblems, toName, type Line, type LineProblem } from './lines.ts'

/** One way to read a line of a fit. */
export interface ItemCandidate {
  readonly item: string
  readonly charge: string | null
}

export interface FittedItem {
  readonly line: number
  /** A comma may begin a charge or belong to a name. The first candidate whose names EVE all knows is the right one. */
  readonly candidates: readonly ItemCandidate[]
}

export interface Fit {
  /** It may be empty. */
  readonly name: string
  /** The first candidate that EVE knows is the hull. */
  readonly hull: { readonly line: number; readonly candidates: readonly string[] }
  /** Modules, drones, implants and cargo alike. */
  readonly items: readonly FittedItem[]
}

export interface Fittings {
  readonly format: 'fitting'
  readonly fits: readonly Fit[]
}

/** Each comma adds a candidate, so this bounds the names to look up. */
const MAX_COMMAS = 4

// The name of a fit may have commas and brackets, but the name of a hull has neither.
const HEADER = /^\[([^,[\]]+),(.*)\]$/
const EMPTY_SLOT = /^\[ ?empty [a-z ]+ slot ?\]$/i
const OFFLINE = / ?\/offline$/i
const QUANTITY = / [x×] ?\d[\d,.]*$/i

// Pyfa puts `[1]` after a mutated item. A block at the end then has `[1]` with the item that it was made from, a
// line with the mutaplasmid, and a line with the changed attributes.
const MUTATION_REFERENCE = / ?\[\d+\]$/
const MUTATION_HEADING = /^\[\d+\] ?/
const MUTATED_ATTRIBUTE = /^ ?\w+ -?\d[\d.e+-]*$/

function readHeader({ number, variants }: Line): Omit<Fit, 'items'> | undefined {
  const headers = variants.map((variant) => HEADER.exec(variant)).filter((header) => header !== null)
  const candidates = uniq(headers.flatMap(([, hull = '']) => toName(hull) ?? []))
  if (candidates.length === 0) return undefined
  return { name: headers[0]?.[2]?.trim() ?? '', hull: { line: number, candidates } }
}

export const isFitHeader = (line: Line): boolean => readHeader(line) !== undefined

function splitAtEachComma(text: string): ItemCandidate[] {
  const parts = text.split(',')
  if (parts.length > MAX_COMMAS + 1) return []
  const whole = toName(text)
  const loaded = parts.slice(1).flatMap((_part, index) => {
    const item = toName(parts.slice(0, index + 1).join(','))
    const charge = toName(parts.slice(index + 1).join(','))
    return item && charge ? { item, charge } : []
  })
  return whole ? [{ item: whole, charge: null }, ...loaded] : []
}

function readItem(variant: string): ItemCandidate[] {
  const text = variant
    .replace(MUTATION_HEADING, '')
    .replace(MUTATION_REFERENCE, '')
    .replace(OFFLINE, '')
    // Some tools write the comma of a module that has no charge.
    .replace(/,$/, '')
  // What looks like a quantity could also be the end of a name.
  return uniq([text.replace(QUANTITY, ''), text]).flatMap(splitAtEachComma)
}

export function readFittings(lines: readonly Line[]): Fittings {
  const fits: (Fit & { items: FittedItem[] })[] = []
  const problems: LineProblem[] = []
  for (const [index, line] of lines.entries()) {
    const header = readHeader(line)
    const fit = fits.at(-1)
    const hasAttributes =
      MUTATION_HEADING.test(lines[index - 2]?.text ?? '') &&
      line.text.split(',').every((part) => MUTATED_ATTRIBUTE.test(part))

    if (header) fits.push({ ...header, items: [] })
    else if (!fit) problems.push({ line, reason: 'A fitting must begin with "[Ship, Name]".' })
    else if (!hasAttributes && !EMPTY_SLOT.test(line.text)) {
      const candidates = uniqBy(line.variants.flatMap(readItem), (each) => JSON.stringify(each))
      if (candidates.length > 0) fit.items.push({ line: line.number, candidates })
      else problems.push({ line, reason: 'Expected one item, such as "Module, Charge" or "Drone x5".' })
    }
  }
  assertNoLineProblems(problems)
  return { format: 'fitting', fits }
}
