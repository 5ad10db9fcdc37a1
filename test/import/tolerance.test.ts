import { readFile } from 'node:fs/promises'
import { expect, test } from 'vitest'
import { IMPORT_REPORT_FORMATS } from '../../server/cli/import-formats.ts'
import { EXPORT_COMMAND } from '../../server/import/errors.ts'
import { openTestApp } from '../support/server.ts'
import { community, filter, getNotesByCode, group, importRows, pilot, row } from './export.ts'

const expression = (pk: number, name: string, term: number, operator = 'and') =>
  filter(pk, 'securegroups.filterexpression', { name, first_term: 1, second_term: term, operator })

const matching = (...patterns: RegExp[]) => patterns.map((pattern) => expect.stringMatching(pattern))

test('what Alliance Auth tolerates becomes a note', async () => {
  const server = await openTestApp()
  const report = await importRows(server, [
    ...community(),
    ...filter(2, 'securegroups.altcorpfilter', {}).slice(1),
    row('securegroups.smartfilter', 3, { content_type: 77, object_id: 1, grace_period: 2e9 }),
    ...filter(4, 'securegroups.altcorpfilter', { name: 'No corporation', alt_corp: 9 }),
    ...expression(5, 'No operator', 1, 'nand'),
    ...filter(6, 'other.filter', { name: 'x'.repeat(501) }),
    row('authentication.state', 3, { name: 'MEMBER', priority: 7 }),
    row('discord.discorduser', 11, { uid: 0 }),
    { model: 'other.pair', pk: [1, 2], fields: {} },
    { model: 'other.bare', pk: 1 },
    row('other.deep', 1, { data: JSON.parse('['.repeat(101) + ']'.repeat(101)) }),
    row('other.mail', 1, { body: 'x'.repeat(5_000_001) }),
    ...pilot(13, 'last'),
  ])
  expect(getNotesByCode(report)).toEqual({
    unavailable_filters: matching(
      /^securegroups.altcorpfilter 2: Its settings, .* are not in the export.$/,
      /^unknown 1: Its content type, 77, is not in the export.$/,
      /^No corporation: .* refers to eveonline.evecorporationinfo 9, which is not in the export.$/,
      /^No operator: .*\(operator: /,
      /^x{500}: No installed/,
    ),
    missing_filters: ['securegroups.altcorpfilter 2', 'unknown 1'],
    renaming_off: ['Discord'],
    shortened_graces: ['unknown 1'],
    renamed_states: ['MEMBER → MEMBER_2'],
    unmanaged_services: ['Discord: 1'],
    odd_rows: expect.arrayContaining(
      matching(
        /^other.pair .*pk: /,
        /^other.bare .*fields: /,
        /^other.deep 1 .* nesting/,
        /^other.mail 1 .* 5,000,000/,
      ),
    ),
  })
  expect(report.imported).toMatchObject({ users: 3, filters: 6, states: 3 })
})

test('the report leads with what will not work, and never says "no change" of a group that it cannot evaluate', async () => {
  const report = await importRows(await openTestApp(), [
    ...community(),
    ...filter(2, 'corptools.miningfilter', { name: 'Skills' }),
    ...expression(3, 'Inner', 2),
    ...expression(4, 'Outer', 3),
    ...filter(5, 'securegroups.useringroupfilter', { name: 'In Capitals', groups: [2] }),
    ...group(2, 'Capitals'),
    ...group(3, 'Pings'),
    row('securegroups.smartgroup', 2, { group: 2, filters: [4] }),
    row('securegroups.smartgroup', 3, { group: 3, filters: [5] }),
    row('teamspeak3.teamspeak3user', 11, { uid: 'ada' }),
    ...['teamspeak3.authts', 'srp.srpfleetmain', 'notifications.notification', 'acme.thing'].map((model) =>
      row(model, 1),
    ),
  ])
  expect(report.notes.map(({ severity, code, items }) => [severity, code, ...items])).toEqual([
    ['broken', 'unavailable_filters', expect.stringMatching(/^Skills: /)],
    ['broken', 'dependent_filters', 'Inner: needs Skills', 'Outer: needs Skills'],
    ['broken', 'blocked_groups', 'Capitals: needs Skills'],
    ['broken', 'dependent_groups', 'Pings'],
    ['broken', 'unmanaged_services', 'TeamSpeak 3: 1'],
    ['broken', 'unread_app', 'srp.srpfleetmain: 1'],
    ['broken', 'unread_app', 'teamspeak3.authts: 1'],
    ['changed', 'unread_models', 'acme.thing: 1'],
    ['info', 'unneeded_models', 'notifications.notification: 1'],
  ])
  const text = IMPORT_REPORT_FORMATS.text(report)
  expect(text).toMatch(
    /^Imported from Alliance Auth.\n\nWhat will not work\n.*no ship replacement.*\nWhat comes over\n/s,
  )
  expect(text).toContain('  Capitals: cannot be evaluated without Skills\n')
})

test('the manual and the errors give the same export command', async () => {
  expect(await readFile(new URL('../../docs/alliance-auth.md', import.meta.url), 'utf8')).toContain(
    EXPORT_COMMAND,
  )
  await expect(importRows(await openTestApp(), [row('other.thing', 1)])).rejects.toThrow(
    `with: ${EXPORT_COMMAND}`,
  )
})
