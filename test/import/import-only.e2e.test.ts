import { expect, test } from 'vitest'
import { createBackup, restoreFromFile } from '../backup/support.ts'
import { createCommunityBuilder } from '../support/community.ts'
import { scratchDatabase } from '../support/scratch.ts'
import { openTestApp, startServer } from '../support/server.ts'
import { community, getNotesByCode, importRows } from './export.ts'
import { importOnlySkills, skillRows, skills } from './skills-plugin.ts'

test('a plugin that was off during the import finds its data, secrets and filters, also after a restore', async () => {
  const first = await openTestApp({
    databaseUrl: await scratchDatabase(),
    importOnlyPlugins: [importOnlySkills],
  })
  const rows = [...community(), ...skillRows()]
  await importRows(first, rows, { isDryRun: true })
  expect(await first.app.db.tuples(`SELECT to_regnamespace('plugin_skills')`)).toEqual([[null]])
  expect(getNotesByCode(await importRows(first, rows)).unavailable_filters).toEqual([
    'Level 3: No installed plugin offers the filter kind "skills.skilled".',
  ])

  const { databaseUrl } = await restoreFromFile(await createBackup(first.databaseUrl))
  const server = await startServer({ databaseUrl, config: { plugins: [skills] } })
  const { sql, secrets } = server.app.plugins.contextOf(skills)
  const [{ token }] = await sql<any>`SELECT token FROM accounts WHERE level = 4`
  expect(secrets.open(token)).toBe('a secret')
  expect(await createCommunityBuilder(server).audit({ id: '2' })).toMatchObject({
    ada: expect.stringMatching(/^PASS/),
    bob: expect.stringMatching(/^FAIL/),
  })
  expect(await server.app.db.prisma.importKey.count({ where: { kind: 'user' } })).toBe(4)
  expect((await importRows(server, rows, { isCompletion: true })).importers).toEqual([])
})
