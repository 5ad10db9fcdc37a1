import { range } from 'es-toolkit'
import { expect, test } from 'vitest'
import { IMPORT_REPORT_FORMATS } from '../../server/cli/import-formats.ts'
import { renameDuplicates } from '../../server/import/ids-and-names.ts'
import { ImportReportBuilder } from '../../server/import/report.ts'
import { createStagingTables } from '../../server/import/staging.ts'
import { openTestApp } from '../support/server.ts'
import { character, community, getNotesByCode, group, importRows, pilot, row } from './export.ts'

const long = (length: number) => 'x'.repeat(length)

test('a value that is too large is refused with its row, its field and its limit', async () => {
  const server = await openTestApp()
  const faults: [object[], RegExp][] = [
    [pilot(20, long(100_000)), /^auth.user 20 at line 17 .*username: exceeds the limit of 500 characters\)/],
    [pilot(20, 'ﷺ'.repeat(100)), /username: .* 500 characters after Unicode normalization/],
    [pilot(20, 'eve', { email: long(501) }), /email: .* 500 characters/],
    [pilot(20, 'eve', { groups: range(10_001) }), /groups: .* 10,000 entries/],
    [pilot(20, 'eve', { groups: [1, null, null] }), /\(groups.1: Expected a whole number[^;]*\)/],
    [
      pilot(20, 'eve', { user_permissions: [[long(501), 'a', 'b']] }),
      /user_permissions.0: .* 500 characters/,
    ],
    [pilot(20, 'eve', { date_joined: '0000-01-01T00:00:00Z' }), /date_joined: The year/],
    [pilot(20, 'eve', { date_joined: '2025-01-01T00:00:00+23:00' }), /date_joined: The offset/],
    [group(2, long(501)), /^auth.group 2 .*name: .* 500 characters/],
    [group(2, 'Wordy', { description: long(100_001) }), /authgroup 2 .*description: .* 100,000 characters/],
    [[character(20, long(501))], /character_name: .* 500 characters/],
    [
      [row('eveonline.evefactioninfo', 1, { faction_id: 10n ** 30n, faction_name: '' })],
      /faction_id: .* 30 digits/,
    ],
    [[row('mumble.mumbleuser', 11, { username: long(501) })], /mumbleuser 11 .*username: .* 500 characters/],
    [[row('auth.permission', 1, { content_type: 1, codename: long(501) })], /codename: .* 500 characters/],
    [[row(long(501), 1)], /^The row at line 17 .*model: .* 500 characters/],
    [
      [row('authentication.userprofile', 9, { user: ['ada'] })],
      /userprofile rows at lines 12 and 17 have the same user/,
    ],
  ]
  for (const [rows, message] of faults)
    await expect(importRows(server, [...community(), ...rows])).rejects.toThrow(message)
  expect(await server.app.db.prisma.user.count()).toBe(0)
})

test('values at their limits are imported, and the highest id leaves room for more users', async () => {
  const server = await openTestApp()
  // These take three bytes each, and do not compress in an index.
  const name = range(500)
    .map((at) => String.fromCodePoint(0x4e00 + ((at * 7919) % 20_000)))
    .join('')
  const report = await importRows(server, [
    ...community(),
    ...pilot(2 ** 31 - 1, 'eve').with(0, row('auth.user', 2 ** 31 - 1, { username: name, email: name })),
    ...group(2, name, { description: long(100_000) }),
    row('other\0.model', 1),
  ])
  expect(getNotesByCode(report)).toEqual({
    renumbered: [`user ${name}: 2147483647 → 13`],
    unread_models: ['other\uFFFD.model: 1'],
  })
  expect(await server.app.db.prisma.group.findUnique({ where: { name } })).toMatchObject({
    description: long(100_000),
  })
})

test('long rows are staged in smaller batches than short rows', async () => {
  const { app } = await openTestApp()
  await app.db.transaction(async (tx) => {
    const staging = await createStagingTables(tx)
    for (const length of [100, 600_000, 600_000, 100]) {
      staging.add('accounts', {}, length)
      await staging.writeFullBatches()
    }
    expect(await tx.query('TABLE accounts')).toHaveLength(3)
  })
})

test('a report that is full counts what it leaves out, and still begins each list', () => {
  const builder = new ImportReportBuilder()
  builder.addNotes('no_profile', Array(30_000).fill(long(997)))
  const run = { group: 'Fleet', add: [], remove: [], grace: [] }
  for (const at of range(25)) builder.addToFirstRun(run, 'add', `pilot${at}`)

  expect(builder.notes.map(({ items, omitted }) => [items.length, omitted])).toEqual([[20_000, 10_000]])
  expect(run).toMatchObject({ add: { length: 20 }, omitted: { add: 5 } })
  const report = {
    source: '',
    isDryRun: true,
    imported: {},
    importers: [],
    notes: builder.notes,
    firstRun: [run],
  }
  expect(IMPORT_REPORT_FORMATS.text(report)).toMatch(
    /\(30,000\):.*add 25: .*pilot19 and 5 more.*has more of them/s,
  )
})

test('many spellings of one name get their suffixes in a few steps each', () => {
  let steps = 0
  const renamed = renameDuplicates(range(1000), () => (steps++, 'Ada'), ['ada_3'])
  expect([...renamed.values()].slice(0, 3)).toEqual(['Ada_2', 'Ada_4', 'Ada_5'])
  expect(steps).toBeLessThan(10_000)
})
