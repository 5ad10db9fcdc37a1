import fc from 'fast-check'
import { expect, test } from 'vitest'
import { cleanName } from '../../plugins/mumble/names.ts'
import { formatNickname } from '../../server/services/accounts/nicknames.ts'

/** `{a}` is the ticker of an alliance, `{c}` that of a corporation, and `{n}` the character's name. */
function format(template: string, { name = 'Bo Marsh', alliance = '', clean = (text: string) => text } = {}) {
  const mainCharacter = {
    name,
    corporation: { ticker: 'CORP' },
    alliance: alliance ? { ticker: alliance } : null,
  }
  const full = template
    .replaceAll('{a}', '{allianceTicker}')
    .replaceAll('{c}', '{corpTicker}')
    .replaceAll('{n}', '{characterName}')
  return formatNickname(full, { username: 'bo', state: { name: 'Guest' }, mainCharacter } as any, clean)
}

test('a value counts as empty if the service would drop all of it', () => {
  const clean = (name: string) => cleanName(name, '')
  const names = ['★ ★', '-.-', '★A'].map((alliance) => clean(format('[{a}] {n}', { alliance, clean })))
  expect(names).toEqual(['Bo_Marsh', '[-.-]_Bo_Marsh', '[A]_Bo_Marsh'])
})

test.for([
  ['[{a}] {n}', 'Bo Marsh'],
  ['[{a}][{c}] {n}', '[CORP] Bo Marsh'],
  ['[{c}] ({a}) {n}', '[CORP] Bo Marsh'],
  ['{n} <[ {a} / {a} ]>', 'Bo Marsh'],
  ['[★{a}★] {n}', 'Bo Marsh'],
  ['[{a}|{c}] {n}', '[CORP] Bo Marsh'],
  ['({c} [{a}]) {n}', '(CORP) Bo Marsh'],
  ['«{c}» {a} «{n}»', '«CORP» «Bo Marsh»'],
  ['"{c}"{a}"{n}"', '"CORP""Bo Marsh"'],
  ["{n}'s '{a}' ship", "Bo Marsh's ship"],
  ['{a} - {n}', 'Bo Marsh'],
  ['{n}, {a}', 'Bo Marsh'],
  ['{c} | {a} | {n}', 'CORP | Bo Marsh'],
  ['{c}.{a}.{n}', 'CORP.Bo Marsh'],
  ['{c}/{a} {n}', 'CORP Bo Marsh'],
  ['{c} *{a}* {n}', 'CORP Bo Marsh'],
  ['[{c} < {a}] {n}', '[CORP] Bo Marsh'],
  ['- {n} () :) {a}', '- Bo Marsh () :)'],
  ['[{a}]', 'bo'],
])('without an alliance, %s gives %s', ([template, expected]) => {
  expect(format(template!)).toBe(expected)
})

const characters = Array.from({ length: 0x1_00_00 }, (_, code) => String.fromCharCode(code))
const closers = characters.filter((each) => /\p{Pe}/u.test(each) && each !== '}')
const unicodePairs = closers.flatMap((closer) => {
  const opener = characters[closer.charCodeAt(0) - 1]!
  return /\p{Ps}/u.test(opener) ? opener + closer : []
})
const pair = fc.constantFrom('[]', '<>', '«»', '‹›', '“”', '„“', '‘’', '""', "''", ...unicodePairs)
const filler = fc.constantFrom('', ' ', '-', ' | ', '/', '·', ', ')
const emptyBrackets = fc
  .tuple(fc.uniqueArray(pair, { minLength: 1, maxLength: 3 }), filler, filler)
  .map(([pairs, before, between]) =>
    pairs.reduce((inner, [opener, closer]) => `${opener}${before}${inner}${closer}`, `{a}${between}{a}`),
  )
const name = fc.string({ unit: fc.constantFrom(...'[]()<>«»"-| ab'.split('')) }).map((text) => `[]${text}()`)

test('brackets around empty values vanish, and those in a value stay', () => {
  fc.assert(
    fc.property(emptyBrackets, name, (brackets, value) => {
      expect(format(`${brackets} {n}`, { name: value })).toBe(value)
      expect(format(`{n} - ${brackets}`, { name: value })).toBe(value)
      expect(format(`{c} ${brackets} {n}`, { name: value })).toBe(`CORP ${value}`)
    }),
    { seed: 1, numRuns: 500 },
  )
})

test('any template keeps every value, and all its own text if no value is empty', () => {
  const template = fc.string({ unit: fc.constantFrom('{a}', '{n}', ...'[]()<>«»"\'-|. x★'.split('')) })
  fc.assert(
    fc.property(template, name, (text, value) => {
      const plain = `${text}{n}`.replaceAll('{a}', 'ALLY').replaceAll('{n}', value).trim()
      expect(format(`${text}{n}`, { name: value, alliance: 'ALLY' })).toBe(plain)
      expect(format(`${text}{n}`, { name: 'Bo' }).split('Bo')).toHaveLength(text.split('{n}').length + 1)
    }),
    { seed: 1, numRuns: 500 },
  )
})
