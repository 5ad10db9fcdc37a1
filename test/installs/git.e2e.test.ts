import { cp, readFile } from 'node:fs/promises'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { expect, test } from 'vitest'
import { packageRoot } from '../../server/platform/package-root.ts'
import { runForOutput } from '../support/cli.ts'
import { scratchFolder } from '../support/scratch.ts'
import { env, expectWorkingInstall, freshClone, run, SEED, SLOW } from './support.ts'

test('installed from a git URL, muster runs the whole job', SLOW, async () => {
  const cwd = await scratchFolder()
  await run(cwd, 'npm', 'init', '--yes')
  await run(cwd, SEED)
  // npm builds the package in a clone of its own, which only a hook can seed.
  const GIT_TEMPLATE_DIR = await scratchFolder()
  await cp(SEED, join(GIT_TEMPLATE_DIR, 'hooks', 'post-checkout'))
  const install = ['npm', 'install', `git+${pathToFileURL(await freshClone()).href}`]
  await runForOutput(install, { cwd, env: { ...env, GIT_TEMPLATE_DIR }, command: [] })
  await expectWorkingInstall(cwd)
})

test('the lock file names no registry, so that it installs from any', async () => {
  const { packages } = JSON.parse(await readFile(join(packageRoot, 'package-lock.json'), 'utf8'))
  expect(Object.values<any>(packages).flatMap(({ resolved }) => resolved ?? [])).toEqual(['sdk'])
})
