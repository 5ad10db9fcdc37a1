import { writeFile } from 'node:fs/promises'
import { join } from 'node:path'
import { gzipSync } from 'node:zlib'
import { range } from 'es-toolkit'
import { expect, test } from 'vitest'
import { runMuster } from '../support/cli.ts'
import { scratchDatabase, scratchFolder } from '../support/scratch.ts'
import { community, pilot, serialize } from './export.ts'

test('the command reports on standard output, and refuses a second import before it reads the file', async () => {
  const cwd = await scratchFolder()
  const env = { DATABASE_URL: await scratchDatabase(), MUSTER_DATA_DIR: cwd }
  const run = (...args: string[]) => runMuster(['import', 'allianceauth', ...args], { cwd, env })
  const pilots = range(20, 50).flatMap((pk) => pilot(pk, `pilot\u001B${pk}`))
  await writeFile(join(cwd, 'export.gz'), gzipSync(serialize([...community(), ...pilots])))

  expect(await run('missing.json')).toMatchObject({
    code: 1,
    stdout: '',
    stderr: expect.stringContaining('Cannot read missing.json'),
  })
  const { stdout } = await run('export.gz', '--dry-run')
  expect(stdout).toMatch(/^This was a dry run/)
  expect(stdout).toMatch(/add 31: ada, pilot 20, .* and 11 more\n +remove 1: bob\n/)

  const real = await run('export.gz', '--format', 'json')
  expect(real).toMatchObject({ code: 0, stderr: expect.stringContaining('Reading the export') })
  expect(JSON.parse(real.stdout).firstRun[0].add).toHaveLength(31)
  expect(await run('missing.json')).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('imported already'),
  })
  expect((await run('export.gz', '--complete')).stdout).toMatch(/^Completed the import.*add 31: /s)
})
