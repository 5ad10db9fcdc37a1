import { hash } from 'node:crypto'
import { Readable } from 'node:stream'
import { range } from 'es-toolkit'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { DEFAULT_RESTORE_LIMITS, RAISED_RESTORE_LIMITS } from '../../server/backup/limits.ts'
import { readBackupRecords } from '../../server/backup/read-records.ts'
import { SetupError } from '../../server/platform/errors.ts'
import { chunkSizes, cutIntoChunks, textMutation } from '../support/mutations.ts'

const table = {
  schema: 'plugin_a',
  name: 'notes',
  columns: ['a', 'b'].map((name) => ({ name, type: 'text' })),
}
const manifest = {
  format: 'muster-backup',
  version: 1,
  muster: '0.1.0',
  createdAt: '2026-01-01T00:00:00Z',
  keyCheck: null,
  secretKey: null,
  schemas: [],
  tables: [table],
  sequences: [],
}

const toLines = (...records: object[]) => records.map((record) => `${JSON.stringify(record)}\n`).join('')
const seal = (text: string) => text + toLines({ sha256: hash('sha256', text) })
const readChunks = (chunks: Iterable<string>, options = {}): Promise<any[]> =>
  Array.fromAsync(
    readBackupRecords('FILE', Readable.from(chunks), {
      limits: DEFAULT_RESTORE_LIMITS,
      skipsRows: false,
      ...options,
    }),
  )
const read = (text: string, sizes = [65_536], options = {}) => readChunks(cutIntoChunks(text, sizes), options)

const tricky = fc.string({
  unit: fc.constantFrom('{', '}', '[', ']', '"', '\\', ',', '\n', '\u2028', 'é', '星'),
})
const batches = fc.array(
  fc.oneof(
    fc.record({ table: fc.constant(0), rows: fc.array(fc.tuple(tricky, fc.option(tricky))) }),
    fc.record({
      queue: fc.record({ name: tricky, policy: tricky }),
      jobs: fc.array(fc.record({ data: tricky, startAfter: tricky })),
    }),
  ),
  { maxLength: 4 },
)

test('records come out as they were written, in any chunking', async () => {
  await fc.assert(
    fc.asyncProperty(batches, chunkSizes, async (list, sizes) => {
      const text = seal(toLines(manifest, ...list))
      const located = list.map((batch, at) => ({
        ...batch,
        line: at + 2,
        ...('table' in batch && { table }),
      }))
      expect(await read(text, sizes)).toEqual([manifest, ...located])
      expect(await read(text, sizes, { skipsRows: true })).toHaveLength(list.length + 1)
    }),
    { seed: 1, numRuns: 60 },
  )
})

test('a mutated backup with a matching checksum is refused, or is read as JSON.parse reads it', async () => {
  await fc.assert(
    fc.asyncProperty(batches, textMutation, chunkSizes, async (list, mutate, sizes) => {
      const text = Buffer.from(mutate(toLines(manifest, ...list))).toString()
      const [checked, result] = await Promise.all(
        [true, false].map((skipsRows) =>
          read(seal(text), [sizes[0]! * 10], { skipsRows }).catch((error) => error),
        ),
      )
      expect(checked).toBeOneOf([expect.any(SetupError), expect.any(Array)])
      if (result instanceof SetupError) return
      const lines = text.split('\n').slice(0, -1)
      expect(result).toBeInstanceOf(Array)
      expect(result.map(({ rows }) => rows)).toEqual(lines.map((line) => JSON.parse(line).rows))
    }),
    { seed: 2, numRuns: 200 },
  )
})

test('random text is refused', async () => {
  const start = fc.constantFrom('', '{"format":"muster-backup",', toLines(manifest))
  await fc.assert(
    fc.asyncProperty(
      start,
      fc.oneof(tricky, fc.json(), fc.string({ unit: 'binary' })),
      async (first, rest) => {
        await expect(read(first + rest)).rejects.toThrow(SetupError)
      },
    ),
    { seed: 3, numRuns: 100 },
  )
})

test('a line is read in pieces, and may be longer than the limit on a row', async () => {
  const rows = range(7).map((at) => [`${at}`, '],['.repeat(140_000)])
  const limits = { ...DEFAULT_RESTORE_LIMITS, rowLength: 500_000 }
  const [, ...pieces] = await read(seal(toLines(manifest, { table: 0, rows })), [65_536], { limits })
  expect(pieces.map((piece) => [piece.line, piece.rows.length])).toEqual([
    [2, 3],
    [2, 3],
    [2, 1],
  ])
  expect(pieces.flatMap((piece) => piece.rows)).toEqual(rows)
})

const ROW = `${toLines(manifest)}{"table":0,"rows":[[`
const JOB = `${toLines(manifest)}{"queue":{"name":"mail","policy":""},"jobs":[{"data":`
const HEADER = '{"format":"muster-backup","tables":'

test.each([
  [
    'a string',
    `${ROW}"`,
    'x',
    /^A row of the table "plugin_a.notes" at line 2 of FILE exceeds the limit of 300,000 characters.*--allow-large/,
  ],
  ['a job', `${JOB}"`, 'x', /^A job of the queue "mail" at line 2 .* 300,000 characters/],
  ['nesting', ROW, '[', /"plugin_a.notes" at line 2 .* 10 levels of nesting\. Muster does not write/],
  ['a row', ROW, 'null,', /"plugin_a.notes" at line 2 .* 2,000 values/],
  ['white space', toLines(manifest), ' ', /^Line 2 .* 100,000 characters outside rows/],
  ['blank lines', toLines(manifest), '\n', 'line 2 cannot be read'],
  ['a string in the manifest', `${HEADER}"`, 'x', /^The manifest .* 900,000 characters.*--allow-large/],
  ['a list in the manifest', `${HEADER}[`, '{},', /^The manifest .* 200,000 values.*--allow-large/],
  ['nesting in the manifest', HEADER, '{"a":', /^The manifest .* 10 levels of nesting/],
])('%s without end is refused with the limit and the place', async (_, start, repeated, message) => {
  function* endless() {
    yield start
    for (;;) yield repeated.repeat(10_000)
  }
  const limits = { ...DEFAULT_RESTORE_LIMITS, rowLength: 300_000, manifestLength: 900_000 }
  for (const skipsRows of [true, false])
    await expect(readChunks(endless(), { limits, skipsRows })).rejects.toThrow(message)
})

test.each([
  ['tables', { tables: range(2001).map(() => table) }],
  [
    'migrations',
    { schemas: [{ schema: null, migrations: range(2001).map(() => ({ name: '', checksum: '', sql: '' })) }] },
  ],
])('a manifest with too many %s needs the raised limits', async (unit, entries) => {
  const text = seal(toLines({ ...manifest, ...entries }))
  await expect(read(text)).rejects.toThrow(new RegExp(`limit of 2,000 ${unit}.*--allow-large`))
  expect(await read(text, [65_536], { limits: RAISED_RESTORE_LIMITS })).toHaveLength(1)
})

test.each([
  [{ table: 1, rows: [] }, 'line 2 has rows of a table that the manifest does not list'],
  [{ table: 0, rows: [['a']] }, 'line 2 has a row that does not fit the columns'],
  [{ table: 0, rows: [['a', ['b']]] }, 'line 2 cannot be read'],
])('the batch %j is refused', async (batch, message) => {
  await expect(read(seal(toLines(manifest, batch)))).rejects.toThrow(message)
})
