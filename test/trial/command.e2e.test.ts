import { writeFile } from 'node:fs/promises'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { serialize } from '../import/export.ts'
import { runMuster } from '../support/cli.ts'
import { scratchDatabase, scratchFolder } from '../support/scratch.ts'
import { exportWithAccounts } from './support.ts'

test('the commands start a trial, name it, and end it only when they are told to', async () => {
  const cwd = await scratchFolder()
  const env = { DATABASE_URL: await scratchDatabase(), MUSTER_DATA_DIR: cwd }
  const run = (...args: string[]) => runMuster(args, { cwd, env })
  await writeFile(join(cwd, 'export.json'), serialize(exportWithAccounts()))

  expect((await run('import', 'allianceauth', 'export.json', '--trial')).stderr).toContain('is in trial mode')
  expect(await run('go-live', '--dry-run', '--yes')).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(/state or group: 2\n.*Discord is not installed.*dry run/s),
  })
  expect(await run('go-live')).toMatchObject({ code: 1, stderr: expect.stringContaining('add --yes') })
  expect((await run('doctor')).stdout).toMatch(/^warn +trial +Muster is in trial mode/m)
  expect(await run('go-live', '--yes')).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('Muster is live'),
  })
  expect(await run('go-live', '--yes')).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('live already'),
  })
})
