import { writeFile } from 'node:fs/promises'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { runMuster } from '../support/cli.ts'
import { scratchDatabase, scratchFolder } from '../support/scratch.ts'

test('the commands populate and sync without a server', async () => {
  const cwd = await scratchFolder()
  const backend = `{
    id: 'staff',
    redirect: { begin() {}, complete() {} },
    findUser: (username) => ({ externalId: username, username }),
    getUser: () => null,
  }`
  await writeFile(
    join(cwd, 'muster.config.mjs'),
    `export default { plugins: [{ id: 'staff', backends: [${backend}] }] }`,
  )
  const env = { DATABASE_URL: await scratchDatabase() }
  const run = (...args: string[]) => runMuster(['backend', ...args], { cwd, env })

  expect(await run('populate', 'staff', 'ada', 'bob')).toMatchObject({ code: 0, stdout: 'ada\nbob\n' })
  expect(await run('sync', 'staff')).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('add --force'),
  })
  expect(await run('sync', 'staff', '--force')).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('2 deactivated'),
  })
})
