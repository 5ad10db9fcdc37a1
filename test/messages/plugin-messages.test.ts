import { expect, test } from 'vitest'
import { fromStoredText } from '../../server/platform/database/stored-text.ts'
import { formatMessage, MAX_TEXT_LENGTH } from '../../server/platform/message.ts'
import { readPluginMessage } from '../../server/platform/plugins/read-message.ts'

const nest = (depth: number, key = '{inner}'): object =>
  depth === 1 ? { key: 'end' } : { key, values: { inner: nest(depth - 1, key) } }

test('a message belongs to the plugin that gave it, whatever it claims', () => {
  const given = { key: '{a}', pluginId: 'other', values: { a: [{ key: 'b', pluginId: 'other' }], n: 2 } }
  expect(readPluginMessage(given, 'acme')).toEqual({
    key: '{a}',
    pluginId: 'acme',
    values: { a: [{ key: 'b' }], n: 2 },
  })
  expect(readPluginMessage('Plain', 'acme')).toEqual({ key: 'Plain', pluginId: 'acme' })
  expect(readPluginMessage(undefined, 'acme')).toBe('')
})

test('a malformed, deep or huge message is refused with its bound', () => {
  const cycle: any = { key: '{self}', values: {} }
  cycle.values.self = [cycle, cycle]
  expect(formatMessage(readPluginMessage(nest(8), 'acme'))).toBe('end')
  for (const given of [nest(9), cycle])
    expect(() => readPluginMessage(given, 'acme')).toThrow('at most 8 deep')
  for (const given of [7, {}, { key: '{a}', values: { a: { name: 'x' } } }])
    expect(() => readPluginMessage(given, 'acme')).toThrow('a message with a key')
  expect(() => readPluginMessage({ key: '{a}', values: { a: Array(1e9) } }, 'acme')).toThrow(
    'at most 200000 characters',
  )
})

test('a large message keeps only its English', () => {
  const names = Array.from({ length: 2000 }, (_, index) => `Pilot ${index}`)
  expect(readPluginMessage({ key: 'In {names}', values: { names } }, 'acme')).toBe(`In ${names.join(', ')}`)
})

test('a text is cut, also if it grows by repeating its values', () => {
  for (const given of ['x'.repeat(1e6), nest(8, '{inner}'.repeat(100))]) {
    const text = formatMessage(readPluginMessage(given, 'acme'))
    expect(text.length).toBeLessThanOrEqual(MAX_TEXT_LENGTH + 1)
    expect(text).toMatch(/(x|end)…$/)
  }
})

test('a value is never a template or a key', () => {
  const message = { key: '{a} {b} {constructor}', values: { a: '{b}', b: 'Yes' } }
  expect(formatMessage(message, (key) => ({ Yes: 'Да' })[key])).toBe('{b} Yes {constructor}')
})

test('the English serves if the stored message is damaged', () => {
  expect(fromStoredText('Added', { key: '{a}', values: { a: null } })).toBe('Added')
})
