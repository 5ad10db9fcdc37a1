import { readdir, writeFile } from 'node:fs/promises'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { DEMO_QUERIES } from '../../server/demo/queries.ts'
import { serveMuster } from '../support/cli.ts'
import { Client } from '../support/client.ts'
import { scratchFolder } from '../support/scratch.ts'

test('the demo keeps to its own folder, answers each of its queries, and starts again', async () => {
  const here = { cwd: await scratchFolder(), env: { DATABASE_URL: 'not for the demo' } }
  await writeFile(join(here.cwd, 'muster.config.mjs'), 'export default {')
  const first = await serveMuster({ ...here, env: { ...here.env, MUSTER_CONFIG: 'missing.ts' } }, '--demo')
  expect((await first.stop()).stderr).toContain('missing.ts does not exist.\nThe demo goes on without')
  const { url, password, output } = await serveMuster(here, '--demo')
  const admin = new Client(url)
  await admin.mutate('login', { identifier: 'admin', password })

  const answers: any = {}
  for (const query of DEMO_QUERIES) Object.assign(answers, await admin.query(query))
  const { totalCount, nodes } = answers.smartGroup.audit
  expect(totalCount).toBe(41)
  expect(new Set(nodes.map((row) => `${row.outcome} ${row.isMember}`))).toEqual(
    new Set(['PASS true', 'FAIL false']),
  )
  expect(answers.users.nodes).toHaveLength(8)
  expect(answers.smartGroups).toHaveLength(3)
  expect(answers.createFilter).toMatchObject({ filter: { name: 'Miner' }, errors: [] })
  const member = new Client(url)
  const [, identifier, own] = /a member.*\n +Username: (\S+)\n +Password: (\S+)/.exec(output.stdout)!
  await member.mutate('login', { identifier, password: own })
  expect(await member.query('{ me { gracePeriods { filter { name } } } services { hasAccess } }')).toEqual({
    me: { gracePeriods: [{ filter: { name: 'No enemy alt' } }] },
    services: [{ hasAccess: true }],
  })
  expect(await readdir(join(here.cwd, 'muster-data'))).toEqual(['demo'])
  expect(await readdir(join(here.cwd, 'muster-data', 'demo'))).not.toContain('backups')
})
