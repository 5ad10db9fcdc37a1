import fc from 'fast-check'
import { expect, test } from 'vitest'
import {
  fillPattern,
  matchPattern,
  patternsOverlap,
  parsePattern,
  decodeSegments,
} from '../../server/platform/plugins/paths.ts'

const SEEDED = { seed: 7, numRuns: 300 }

test('a parameter comes back from a URL as it went in, or is refused on one of the ways', () => {
  const pattern = parsePattern('/wiki/:title/edit')
  const text = fc.oneof(
    fc.string({ unit: 'grapheme' }),
    fc.string({ unit: fc.constantFrom('.', '/', '\\', '%', 'a') }),
  )
  fc.assert(
    fc.property(text, (title) => {
      fc.pre(!/^\.{0,2}$/.test(title))
      const segments = decodeSegments(new URL(fillPattern(pattern, { title }), 'http://localhost').pathname)
      const climbs = title.split(/[/\\]/).includes('..') || title.includes('\0')
      expect(segments && matchPattern(pattern, segments)).toEqual(climbs ? undefined : { title })
    }),
    SEEDED,
  )
})

test('two patterns overlap exactly when some path fits both', () => {
  const pattern = fc.array(fc.constantFrom('a', 'b', ':x'), { maxLength: 3 })
  fc.assert(
    fc.property(pattern, pattern, (one, other) => {
      const witness = one.map((segment, index) => (segment === ':x' ? (other[index] ?? 'a') : segment))
      expect(patternsOverlap(one, other)).toBe(
        Boolean(matchPattern(one, witness) && matchPattern(other, witness)),
      )
    }),
    SEEDED,
  )
})
