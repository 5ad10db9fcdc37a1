import { defineImporter, definePlugin, z } from '@muster-auth/sdk'
import { range } from 'es-toolkit'
import { expect, test } from 'vitest'
import { checkPlugin } from '../../server/platform/plugins/checks.ts'
import { openTestApp } from '../support/server.ts'
import { community, filter, getNotesByCode, group, importRows, row } from './export.ts'
import { importOnlySkills, skilled, skillRows, skills } from './skills-plugin.ts'

const withImporter = (importer: object, id = 'acme') =>
  definePlugin({
    id,
    importers: [defineImporter({ id: 'app', source: 'allianceauth', models: {}, clear() {}, ...importer })],
  })

test('an importer brings data, filters and smart groups, which the forecast uses at once', async () => {
  const server = await openTestApp({ config: { plugins: [skills] } })
  const { db } = server.app
  const report = await importRows(server, [
    ...community(),
    ...skillRows(),
    ...filter(3, 'audit.rule', { name: 'Level 5', level: 5 }),
    ...filter(4, 'audit.rule', { name: 'Too high', level: 6 }),
    ...filter(5, 'audit.rule', { name: 'Refused', level: 0 }),
    ...filter(6, 'audit.rule', { name: 'Unfit', level: 'high' }),
    ...group(3, 'Registered'),
    ...[3, 1, 9].map((key) => row('audit.compliance', key, { group: key })),
    { model: 'audit.skill', pk: [3], fields: {} },
    row('audit.mail', 1),
  ])

  expect(report.importers).toEqual([{ id: 'skills.audit', imported: { 'EVE skills': 2 } }])
  expect(report.firstRun.slice(1)).toEqual([
    { group: 'Pilots', add: ['ada'], remove: [], grace: [] },
    { group: 'Registered', add: ['ada', 'bob'], remove: [], grace: [] },
  ])
  expect(
    await db.tuples(`SELECT id, name, config FROM filters WHERE kind = 'skills.skilled' ORDER BY 1`),
  ).toEqual([
    [2, 'Level 3', { level: 3 }],
    [3, 'Masters', { level: 5 }],
    [7, 'Compliant', { level: 1 }],
  ])
  expect(report.notes.map(({ code, items }) => [code, ...items].join('\n'))).toEqual(
    [
      /^unavailable_filters\nToo high: .*not valid: config.level.*\nRefused: Level 0 means nothing.\nUnfit: .* cannot read audit.rule 6.$/,
      /^unconverted_groups\nFleet: It is a smart group already.*\nCompliant: The group 9 was not imported/,
      /^unfit_rows\naudit.rule 6 at line \d+ does not fit \(level: /,
      /^unfit_rows\naudit.skill at line \d+ .*pk: Expected/,
      /^partly_read_apps\naudit.mail: 1$/,
    ].map((pattern) => expect.stringMatching(pattern)),
  )
  expect((await db.tuples('SELECT type FROM events')).flat()).toEqual(['community_imported'])
})

test('the context reads rows in whole groups, looks rows up meanwhile, and resolves every kind of key', async () => {
  const seen: any = { batches: [], parents: new Set() }
  const reader = withImporter({
    models: {
      'app.item': z.object({ owner: z.int(), text: z.string().transform((text) => JSON.parse(text)) }),
    },
    async run({ rows, getRows, resolve, note, exportedAt }) {
      for await (const batch of rows('app.item', { groupBy: 'owner' })) {
        seen.batches.push(batch)
        for (const [key, found] of await getRows('app.item', [1, '2', 99_999]))
          seen.parents.add([key, found.key].join())
      }
      seen.users = [...(await resolve('user', [11, ['bob'], 99]))]
      for (const kind of ['group', 'state', 'filter', 'corporation'])
        seen[kind] = (await resolve(kind, [1])).get(1)
      seen.exportedAt = exportedAt
      for (const items of [['a'], ['b'], []]) note({ severity: 'changed', title: 'Items are lighter', items })
      note({ severity: 'info', title: 'Nothing is affected', items: [] })
      note({ severity: 'broken', title: 'Trading stops.' })
    },
  })
  const second = withImporter(
    {
      models: { 'app.item': z.object({ owner: z.int() }), 'auth.user': z.object({ username: z.string() }) },
      run: async ({ rows }) => void (seen.accounts = (await Array.fromAsync(rows('auth.user'))).flat()),
    },
    'second',
  )
  const idle = withImporter({ models: { 'absent.item': z.object({}), 'auth.user': z.object({}) } }, 'idle')
  const server = await openTestApp({ config: { plugins: [reader, second, idle] } })
  const report = await importRows(server, [
    ...community(),
    row('auth.user', undefined, { username: 'keyless', last_login: '2026-05-06T07:08:09Z' }),
    row('esi.token', 1, { created: '2999-01-01T00:00:00Z', character_id: 1, character_owner_hash: '' }),
    ...range(1, 701).map((pk) => row('app.item', pk, { owner: pk % 35, text: '"a\\n\\u0000"', unused: 1 })),
    ...range(701, 731).map((pk) => row('app.item', pk, { owner: 1, text: 'a secret' })),
  ])

  expect(seen.batches.length).toBeGreaterThan(1)
  expect(
    seen.batches.flatMap((batch) =>
      [...Map.groupBy<any, any>(batch, ({ fields }) => fields.owner).values()].map(({ length }) => length),
    ),
  ).toEqual(Array(35).fill(20))
  expect(seen.batches.flat()).toContainEqual({ key: '36', fields: { owner: 1, text: 'a\n\uFFFD' } })
  expect(seen).toMatchObject({
    parents: new Set(['1,1', '2,2']),
    users: [
      [11, '11'],
      [['bob'], '12'],
    ],
    group: '1',
    state: '1',
    filter: '1',
    corporation: '98000001',
    exportedAt: new Date('2026-05-06T07:08:09Z'),
  })
  expect(seen.accounts.map(({ key }) => key)).toEqual(['11', '12', '["keyless"]'])
  expect(report.importers.map(({ id }) => id)).toEqual(['acme.app', 'second.app', 'eve.tokens'])
  expect(report.notes.filter(({ code }) => code === 'acme.app')).toEqual([
    { code: 'acme.app', severity: 'broken', summary: 'Trading stops.', items: [] },
    { code: 'acme.app', severity: 'changed', summary: 'Items are lighter', items: ['a', 'b'] },
  ])
  expect(report.notes.find(({ code }) => code === 'unfit_rows')).toMatchObject({
    items: { length: 20 },
    omitted: 10,
  })
  expect(JSON.stringify(report)).not.toContain('secret')
})

test('an importer that fails is named, and nothing is saved', async () => {
  let fault: (context: any) => unknown
  const plugin = withImporter({ run: (context) => fault(context) })
  const server = await openTestApp({ config: { plugins: [plugin] } })
  const faults: [typeof fault, string][] = [
    [() => Promise.reject(new Error('No luck.')), 'No luck. Nothing was imported.'],
    [({ sql }) => sql`TABLE absent`.catch(() => undefined), 'current transaction is aborted'],
    [({ getRows }) => getRows('auth.user', [1]), 'It does not list the model "auth.user"'],
    [({ resolve }) => resolve('pilot', [1]), 'There are no keys of the kind "pilot"'],
    [({ note }) => note({ severity: 'bad', title: '' }), 'note was given severity'],
  ]
  for (const [each, cause] of faults) {
    fault = each
    await expect(importRows(server, community())).rejects.toThrow(`The importer "acme.app" failed: ${cause}`)
  }
  expect(await server.app.db.tuples('SELECT FROM users UNION ALL SELECT FROM import_keys')).toEqual([])
})

test('a filter whose statement fails costs the forecast, and not the import', async () => {
  const failing = { ...skilled, auditFilter: (_users, _config, { sql }) => sql`TABLE absent` }
  const server = await openTestApp({ config: { plugins: [{ ...skills, filters: [failing] }] } })
  const report = await importRows(server, [...community(), ...skillRows()])
  expect(getNotesByCode(report)).toEqual({
    failing_filters: ['Level 3: relation "absent" does not exist'],
    no_forecast: [expect.any(String)],
  })
  expect(await server.app.db.prisma.user.count()).toBe(2)
})

test('a configured plugin takes the place of its import-only form', async () => {
  const server = await openTestApp({
    config: { plugins: [{ id: 'skills' }] },
    importOnlyPlugins: [importOnlySkills],
  })
  expect((await importRows(server, [...community(), ...skillRows()])).importers).toEqual([])
})

test.each([
  [{ models: { 'App.Item': z.object({}) } }, 'in lower case'],
  [{ filters: { 'app.rule': () => ({}) } }, 'to be in models too'],
  [{ clear: undefined }, 'clear'],
])('a mistake in an importer stops the start', (importer, message) => {
  expect(() => checkPlugin(withImporter(importer), 0)).toThrow(message)
})
