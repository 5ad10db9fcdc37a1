import fc from 'fast-check'
import { expect, test } from 'vitest'
import { canonicalText, escapeControls, nameKey } from '../../server/platform/text.ts'

const SEEDED = { seed: 16, numRuns: 500 }
const hardText = fc.string({
  unit: fc.oneof(
    fc.constantFrom(
      ...Array.from("aI'’´ @.-ßẞΣςİüＡŉﬁ"),
      'xn--',
      '\u0307',
      '\u0308',
      '\u200B',
      '\u202E',
      '\u009B',
    ),
    fc.string({ unit: 'binary', maxLength: 1 }),
  ),
})

test.for([
  ['Zoë', 'ZOE\u0308'],
  ["o'dea", 'O’Dea'],
  ["o'dea", 'o´dea'],
  ['İpek', 'ipek'],
  ['ΟΔΥΣΣΕΥΣ', 'οδυσσευσ'],
  ['anna-lena', '\u200Eanna\u2011le\u00ADna'],
  ['Fleet Ops', 'Fleet\u00A0 Ops'],
  ['lena@bücherei.example', 'Lena@XN--BCHEREI-N2A.example'],
  ["o'dea@例え.jp", 'o’dea＠例え。jp'],
])('%s and %s are the same name', ([a, b]) => {
  expect(nameKey(a!)).toBe(nameKey(b!))
})

test.for([
  ['Zoë', 'Zoe'],
  ['Weiß', 'Weiss'],
  ['a@straße.example', 'a@strasse.example'],
  ['a@bücherei.example', 'a@bücherei.example/x'],
  ['a@bücherei.example', 'a@bücherei%2Eexample'],
  ['a@xn--a.example', 'a@xn--b.example'],
  ['a@1.2', 'a@1.0.0.2'],
])('%s and %s are different names', ([a, b]) => {
  expect(nameKey(a!)).not.toBe(nameKey(b!))
})

test('every Unicode form of a text has the same key and the same canonical form', () => {
  fc.assert(
    fc.property(hardText, fc.constantFrom('NFC', 'NFD'), (text, form) => {
      expect(nameKey(text.normalize(form))).toBe(nameKey(text))
      expect(canonicalText(text.normalize(form))).toBe(canonicalText(text))
    }),
    SEEDED,
  )
})

test('a key is its own key, so that a stored key can be compared with a new one', () => {
  fc.assert(
    fc.property(hardText, (text) => {
      expect(nameKey(nameKey(text))).toBe(nameKey(text))
    }),
    SEEDED,
  )
})

test('escaped JSON has no control character and keeps its meaning', () => {
  fc.assert(
    fc.property(hardText, (text) => {
      const escaped = escapeControls(JSON.stringify({ text }))
      expect(escaped).not.toMatch(/[\p{Cc}\p{Bidi_Control}\u2028\u2029]/u)
      expect(JSON.parse(escaped)).toEqual({ text })
    }),
    SEEDED,
  )
})
