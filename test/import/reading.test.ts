import { Readable } from 'node:stream'
import { gzipSync } from 'node:zlib'
import { attempt } from 'es-toolkit'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { decodeExportFile } from '../../server/import/decode.ts'
import { readJsonRows } from '../../server/import/json-rows.ts'
import { refusalCode } from '../../server/platform/errors.ts'
import { chunkSizes, cutIntoChunks, textMutation } from '../support/mutations.ts'

async function read(file: Buffer | string, sizes = [65_536]) {
  const chunks = cutIntoChunks(Buffer.from(file), sizes)
  return (await Array.fromAsync(readJsonRows(decodeExportFile(Readable.from(chunks)))))
    .flat()
    .map(({ value }) => value)
}

const tricky = fc.string({ unit: fc.constantFrom('{', '}', '[', ']', '"', '\\', ',', '\n', 'é', '星', '🚀') })
// JSON.parse in Node 24 can take an escaped key for a backslash if it has met such a key before. Django's keys are
// names of fields, so here only values have backslashes.
const key = tricky.map((text) => text.replaceAll('\\', '/'))
const rows = fc.array(
  fc.record({
    model: tricky,
    fields: fc.dictionary(
      key,
      fc.oneof(
        tricky,
        fc.integer(),
        fc.array(fc.array(tricky, { maxLength: 2 })),
        fc.dictionary(key, tricky),
      ),
    ),
  }),
  { minLength: 1, maxLength: 5 },
)
const layout = fc.constantFrom(
  (list) => JSON.stringify(list),
  (list) => JSON.stringify(list, null, 2).replaceAll('\n', '\r\n'),
  (list) => list.map((row) => `${JSON.stringify(row)}\n`).join(''),
)
const preamble = fc.constantFrom(
  '',
  '[18/Dec/2026 20:10:31] WARNING {"model" is old}\n',
  '{"level": "warn"}\n[]\n',
)
const encoding = fc.constantFrom(
  (text) => Buffer.from(text),
  (text) => Buffer.from(text, 'utf16le'),
  (text) => Buffer.from(text, 'utf16le').swap16(),
)

test('rows come out the same in any layout, encoding and chunking', async () => {
  await fc.assert(
    fc.asyncProperty(
      rows,
      layout,
      preamble,
      encoding,
      fc.boolean(),
      fc.boolean(),
      chunkSizes,
      async (list, write, warnings, encode, hasMark, isZipped, cuts) => {
        const bytes = encode((hasMark ? '\uFEFF' : '') + warnings + write(list))
        expect(await read(isZipped ? gzipSync(bytes) : bytes, cuts)).toEqual(list)
      },
    ),
    { seed: 1, numRuns: 300 },
  )
})

test('a list that is cut anywhere after its start is called truncated', async () => {
  await fc.assert(
    fc.asyncProperty(rows, encoding, fc.boolean(), fc.nat(), async (list, encode, isZipped, place) => {
      const text = encode(JSON.stringify(list))
      const bytes = isZipped ? gzipSync(text) : text
      await expect(read(bytes.subarray(0, 20 + (place % (bytes.length - 20))))).rejects.toThrow(
        'is truncated',
      )
    }),
    { seed: 2, numRuns: 200 },
  )
})

test('a mutated or random file is read or refused, and a list that is still JSON is read as JSON.parse reads it', async () => {
  const anyRows = expect.any(Array)
  const mutated = fc
    .tuple(rows, layout, textMutation)
    .map(([list, write, mutate]) => Buffer.from(mutate(write(list))))
  const random = fc
    .tuple(fc.constantFrom('', '\x1f\x8b\x08', '\xff\xfe', '[{"model"'), fc.uint8Array())
    .map(([start, bytes]) => Buffer.concat([Buffer.from(start, 'latin1'), bytes]))
  await fc.assert(
    fc.asyncProperty(fc.oneof(mutated, mutated, random), chunkSizes, async (file, cuts) => {
      const result = await read(file, cuts).catch((error) => error)
      const [, parsed] = attempt(() => JSON.parse(file.toString()))
      const isExport = Array.isArray(parsed) && parsed[0]?.model !== undefined
      const outcome = result instanceof Error ? refusalCode(result) : result
      expect(outcome).toBeOneOf(['invalid_export', isExport ? parsed : anyRows])
    }),
    { seed: 3, numRuns: 300 },
  )
})

test.each([
  [
    'a row',
    '{"model": "a.b", "pk": 7, "fields": {"c": "',
    'x',
    /^a.b 7 at line 1 exceeds the limit of 5,000,000 characters in a row/,
  ],
  [
    'nested lists',
    '\n{"model": "a.b", "fields": ',
    '[',
    /^a.b at line 2 exceeds the limit of 100 levels of nesting/,
  ],
  ['a list', '{"fields": [', '{},', 'exceeds the limit of 500,000 values in a row'],
  ['nested objects', '{"fields": ', '{"a":', /^The row at line 1 exceeds the limit of 100 levels of nesting/],
  [
    'white space',
    '[{"model": "a"}',
    ' ,',
    'at line 1 exceeds the limit of 1,000,000 characters between rows',
  ],
  ['a preamble', '', 'warning\n', 'within the limit of 1,000,000 characters'],
])('%s without end is refused with the limit', async (_, start, repeated, message) => {
  async function* endless() {
    yield start
    for (;;) yield repeated.repeat(50_000)
  }
  await expect(Array.fromAsync(readJsonRows(endless()))).rejects.toThrow(message)
})

test('a row that is too large can be skipped wherever the file is cut, and a cut inside it is still seen', async () => {
  const deep = `{"model": "A.b", "pk": 7, "fields": ${'['.repeat(101)}"}\\"]"${']'.repeat(101)}}`
  async function readSkipping(text: string, sizes: number[]) {
    const skipped: string[] = []
    const chunks = decodeExportFile(Readable.from(cutIntoChunks(Buffer.from(text), sizes)))
    const batches = await Array.fromAsync(readJsonRows(chunks, (model) => skipped.push(model) > 0))
    return [skipped, batches.flat().map(({ value }) => value)]
  }
  for (const size of [1, 7, 1000])
    expect(await readSkipping(`[${deep}, {"pk": [8]}]`, [size])).toEqual([['a.b'], [{ pk: [8] }]])
  await expect(readSkipping(deep.slice(0, -5), [50])).rejects.toThrow('is truncated')
})

test("Python's numbers that are not finite become null", async () => {
  expect(await read('{"pk": NaN, "a": [-Infinity, "\\" NaN"]}')).toEqual([{ pk: null, a: [null, '" NaN'] }])
})

test('a number too large for a double keeps its digits', async () => {
  expect(await read('{"pk": 7, "uid": 812345678901250601}')).toEqual([{ pk: 7, uid: '812345678901250601' }])
})

test.each([
  ['nothing', '', 'holds no rows'],
  ['another format', '<?xml version="1.0"?>', 'holds no rows'],
  ['a code page', Buffer.from('[{"model": "Søren"}]', 'latin1'), 'not valid UTF-8'],
  [
    'a broken row',
    'warning\n[\n{"model": "a"},\n{"model": secret}]',
    /^The row at line 4 is not valid JSON\. Nothing/,
  ],
  ['two exports', '[{"model": "a"}]\n[{"model": "b"}]', 'Line 2 has text that is not part'],
  ['damaged gzip', gzipSync('[{"model": "a"}]').fill(255, 10, 14), 'gzip data is damaged'],
])('a file with %s is refused with the cause', async (_, file, message) => {
  await expect(read(file)).rejects.toThrow(message)
})
