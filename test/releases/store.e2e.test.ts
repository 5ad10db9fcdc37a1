import { spawnSync } from 'node:child_process'
import { cpSync, globSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { expect, test } from 'vitest'
import manifest from '../../package.json' with { type: 'json' }
import { serverTestingReport } from '../sdk/api-report.ts'
import { scratchFolder } from '../support/scratch.ts'
import { RELEASES } from './archive.ts'

test('`release:store` refuses a stored version before it builds, outside of any git repository', async () => {
  // The copy has no server and no dependencies, so any attempt to build would fail with another error.
  const cwd = await scratchFolder()
  mkdirSync(join(cwd, 'test/releases/1.0.0'), { recursive: true })
  for (const name of ['main.ts', 'archive.ts']) cpSync(join(RELEASES, name), join(cwd, 'test/releases', name))
  writeFileSync(join(cwd, 'package.json'), JSON.stringify({ ...manifest, version: '1.0.0' }))
  const files = globSync('**', { cwd })

  const env = { PATH: dirname(process.execPath) }
  const { status, stderr } = spawnSync(manifest.scripts['release:store'], {
    cwd,
    env,
    shell: true,
    encoding: 'utf8',
  })

  expect(stderr).toContain('Release 1.0.0 is already stored')
  expect(status).toBe(1)
  expect(globSync('**', { cwd })).toEqual(files)
})

test('the parts of `release:store` that run only for a release still load', async () => {
  expect(await import('./store-database.ts')).toHaveProperty('storeDatabase')
  expect(await import('./store-interfaces.ts')).toHaveProperty('storeInterfaces')
})

test('the API report of muster-auth/testing is current', () => {
  const { path, text } = serverTestingReport()
  expect(readFileSync(path, 'utf8'), 'Run `npm run api-report`').toBe(text)
})
