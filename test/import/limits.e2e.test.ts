import { range } from 'es-toolkit'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { refusalCode } from '../../server/platform/errors.ts'
import { openTestApp } from '../support/server.ts'
import { community, filter, getNotesByCode, group, importRows, pilot, row } from './export.ts'

const long = (length: number) => 'x'.repeat(length)
const many = (count: number, make: (pk: number) => object) => range(100, 100 + count).flatMap(make)

/** Each expression has the one before it as a term, and the first has the filter `first`. */
const chain = (count: number, first = 1) =>
  many(count, (pk) =>
    filter(pk, 'securegroups.filterexpression', {
      first_term: pk === 100 ? first : pk - 1,
      second_term: first,
      operator: 'and',
    }),
  )

test('rows that are too many, or too large together, are refused with the limit and the row that passed it', async () => {
  const server = await openTestApp()
  const large = filter(2, 'other.filter', { data: long(1_000_000) })
  const pointer = (pk) => row('securegroups.smartfilter', pk, large[1].fields)
  const permissions = (pk) => range(10_000).map((at) => [`${pk}.${at}`, 'app', 'model'])
  const faults: [() => object[], RegExp][] = [
    [
      () => many(10_000, (pk) => row('auth.group', pk, { name: `${pk}` })),
      /^auth.group 10099 at .* 10,000 rows/,
    ],
    [() => many(10_001, (pk) => row(`app.model${pk}`, 1)), /^app.model\d+ 1 at .* 10,000 models/],
    [
      () => many(301, (pk) => group(pk, `${pk}`, { description: long(100_000) })),
      /authgroup 399 at .* 30,000,000 characters/,
    ],
    [
      () => many(51, (pk) => group(pk, `${pk}`, { states: Array(10_000).fill(1) })),
      /authgroup 149 at .* 500,000 entries/,
    ],
    [() => [...large, ...many(5, pointer)], /^other.filter 2 at .* 5,000,000 characters in all filters/],
    [() => chain(301), /filterexpression 400 at .* 300 filters in an expression/],
    [() => [...large, ...chain(40, 2)], /filterexpression 129 at .* 30,000,000 characters in filters/],
    [
      () => many(11, (pk) => pilot(pk, `${pk}`, { user_permissions: permissions(pk) })),
      /^auth.user at line 57 .* 100,000 different references/,
    ],
  ]
  for (const [makeRows, message] of faults)
    await expect(importRows(server, [...community(), ...makeRows()])).rejects.toThrow(message)
  expect(await server.app.db.prisma.user.count()).toBe(0)
})

test('the deepest expression that is allowed is evaluated', async () => {
  const report = await importRows(await openTestApp(), [
    ...community(),
    ...group(2, 'Deep'),
    ...chain(300),
    row('securegroups.smartgroup', 2, { group: 2, filters: [399] }),
  ])
  expect(getNotesByCode(report)).toEqual({})
  expect(report.firstRun[1]).toEqual({ group: 'Deep', add: ['ada'], remove: [], grace: [] })
})

test('an export with odd values in any field is imported or refused, and never fails in another way', async () => {
  const server = await openTestApp()
  const time = '2025-03-04T05:06:07Z'
  const makeRows = () => [
    ...community(),
    ...group(2, 'Led', { group_leaders: [11], group_leader_groups: [1], states: [2] }, [1]),
    ...filter(2, 'securegroups.useringroupfilter', { name: 'Inside', groups: [2] }),
    ...filter(3, 'other.filter', { name: 'Other', level: 5 }),
    ...chain(1),
    row('securegroups.smartgroup', 2, { group: 2, filters: [100, 3], can_grace: true }),
    row('contenttypes.contenttype', 1, { app_label: 'auth', model: 'user' }),
    row('auth.permission', 1, { content_type: 1, codename: 'view' }),
    row('discord.discorduser', 11, { uid: 5, username: 'ada' }),
    row('groupmanagement.grouprequest', 1, { user: 11, group: 2, leave_request: false }),
    row('groupmanagement.grouprequest', 2, { user: ['ada'], group: ['Led'], leave_request: true }),
    row('groupmanagement.reservedgroupname', 1, { name: 'Staff', reason: '', created_at: time }),
    row('securegroups.graceperiodrecord', 1, { group: 1, user: 12, grace_filter: 1, expires: time }),
    row('securegroups.groupupdatewebhook', 1, { group: 1, enabled: true, webhook: 'unused' }),
  ]
  expect((await importRows(server, makeRows(), { isDryRun: true })).imported).toMatchObject({ requests: 1 })

  const number = fc.constantFrom(
    0,
    1,
    2,
    11,
    12,
    -1,
    1e6,
    1.5,
    2 ** 31 - 1,
    2 ** 31,
    2 ** 53 - 1,
    1e300,
    10n ** 400n,
  )
  const text = fc.oneof(
    fc.constantFrom('', ' ', '\0', '\ud800', 'Guest', 'ADA', '["ada"]', '__proto__', long(500), long(9000)),
    fc.constantFrom('0001-01-01T00:00:00+15:59', '9999-12-31T23:59:59.999999-15:59', '2025-02-30T00:00'),
  )
  const list = fc.array(fc.oneof(number, fc.array(text, { maxLength: 3 })), { maxLength: 3 })
  const edit = fc.noBias(
    fc.record({
      rowAt: fc.nat(),
      fieldAt: fc.nat(),
      number,
      text,
      list,
      other: fc.option(fc.oneof(text, list, fc.jsonValue()), { freq: 2, nil: undefined }),
    }),
  )
  await fc.assert(
    fc.asyncProperty(edit, async ({ rowAt, fieldAt, other, ...values }) => {
      const rows = makeRows()
      const edited = rows[rowAt % rows.length]
      const places = [[edited, 'pk'], ...Object.keys(edited.fields).map((key) => [edited.fields, key])]
      const [owner, key] = places[fieldAt % places.length]!
      // A value of the right type gets past the first checks.
      const type = Array.isArray(owner[key]) ? 'list' : typeof owner[key] === 'number' ? 'number' : 'text'
      owner[key] = other ?? values[type]
      const outcome = await importRows(server, rows, { isDryRun: true }).then(
        () => 'imported',
        (error) => refusalCode(error) ?? error,
      )
      expect(outcome).toBeOneOf(['imported', 'invalid_export'])
    }),
    { seed: 1, numRuns: 25 },
  )
})
