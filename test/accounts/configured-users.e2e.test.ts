import { writeFile } from 'node:fs/promises'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { serveMuster } from '../support/cli.ts'
import { Client } from '../support/client.ts'
import { scratchDatabase, scratchFolder } from '../support/scratch.ts'

const config = { admins: [{ username: 'ada', email: 'ada@example.org' }], managers: [{ username: 'bo' }] }

test('admins and managers are made at the first start, which alone shows their passwords', async () => {
  const cwd = await scratchFolder()
  await writeFile(join(cwd, 'muster.config.mjs'), `export default ${JSON.stringify(config)}`)
  const options = { cwd, env: { DATABASE_URL: await scratchDatabase(), MUSTER_DATA_DIR: cwd } }
  const first = await serveMuster(options)
  const users: object[] = []
  for (const [, identifier, password] of first.output.stdout.matchAll(/Username: (\S+)\s+Password: (\S+)/g)) {
    users.push(
      (
        await new Client(first.url).mutate(
          'login',
          { identifier, password },
          'user { username email isStaff isSuperuser }',
        )
      ).user,
    )
  }
  expect(users).toEqual([
    { username: 'ada', email: 'ada@example.org', isStaff: true, isSuperuser: true },
    { username: 'bo', email: null, isStaff: true, isSuperuser: false },
  ])
  await first.stop()
  expect((await serveMuster(options)).password).toBeUndefined()
})
