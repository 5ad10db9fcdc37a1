import fc from 'fast-check'
import { expect, test } from 'vitest'
import { isPlaceholderEmail, makePlaceholderEmail, skipEmail } from '../../../plugins/skip-email/index.ts'
import { emailAddress } from '../../../server/accounts/primary-email.ts'

const name = fc.oneof(
  fc.string({ unit: 'binary', maxLength: 150, size: 'max' }),
  fc.string({ unit: fc.constantFrom(...'a.-_@ "Щ漢ß'.split('')), maxLength: 150, size: 'max' }),
)
const id = fc.integer({ min: 1 }).map(String)
const DOT_ATOM = /^[a-z\d_-]+(\.[a-z\d_-]+)*$/

test('for any name, the local part is valid, fits in 64 characters and ends with the whole suffix', () => {
  fc.assert(
    fc.property(name, fc.option(id, { nil: undefined }), (username, userId) => {
      const email = makePlaceholderEmail({ username, id: userId })
      const [local = '', ...domain] = email.split('@')
      expect(domain).toEqual(['no-email.invalid'])
      expect(local).toMatch(DOT_ATOM)
      expect(local.length).toBeLessThanOrEqual(64)
      expect(local).toMatch(
        new RegExp(`^[a-z\\d].*-${userId ?? '[\\da-f]{8}(-[\\da-f]{4}){3}-[\\da-f]{12}'}$`),
      )
      expect(emailAddress.parse(email)).toBe(email)
      expect(isPlaceholderEmail(email)).toBe(true)
    }),
    { seed: 1, numRuns: 1000 },
  )
})

test.each([
  ['Ada_Lovelace', 'ada_lovelace'],
  ["O'Neil the 3rd", 'o_neil_the_3rd'],
  ['Иван.Петров', 'ivan.petrov'],
  ['深圳', 'shenzhen'],
  ['..a..b..', 'a.b'],
  ['@@@', 'user'],
  ['x'.repeat(150), 'x'.repeat(61)],
])('%s stays recognisable as %s', (username, expected) => {
  expect(makePlaceholderEmail({ username, id: '42' })).toBe(`${expected}-42@no-email.invalid`)
})

test('only the whole domain makes a placeholder, in any case', () => {
  expect(isPlaceholderEmail('Ada-1@NO-EMAIL.Invalid')).toBe(true)
  const others = ['a@x.no-email.invalid', 'a@xno-email.invalid', 'a@no-email.invalid.org', 'no-email.invalid']
  expect([...others, '', null, undefined].filter((email) => isPlaceholderEmail(email))).toEqual([])
})

test.each(['', 'a@b.org', 'a b.org', ' a.org', 'a.org\n', 'localhost', '.org', 'a..org'])(
  'the domain %j stops the start',
  (domain) => {
    expect(() => skipEmail({ domain })).toThrow(/"skip-email" are not valid:\n {2}domain: Expected a domain/)
  },
)
