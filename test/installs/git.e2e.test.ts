import { readFile } from 'node:fs/promises'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { expect, test } from 'vitest'
import { packageRoot } from '../../server/platform/package-root.ts'
import { scratchFolder } from '../support/scratch.ts'
import { expectWholeJob, freshClone, run, SLOW } from './support.ts'

test('installed from a git URL, muster runs the whole job', SLOW, async () => {
  const cwd = await scratchFolder()
  await run(cwd, 'npm', 'init', '--yes')
  // The tarball's test installs the dependencies from nothing. This project starts with copies of them, which
  // saves half a minute, and npm removes those that the package does not ask for.
  await run(cwd, 'cp', '-a', join(packageRoot, 'node_modules'), '.')
  await run(cwd, 'rm', '-r', 'node_modules/@muster-auth')
  await run(cwd, 'npm', 'install', `git+${pathToFileURL(await freshClone()).href}`)
  await expectWholeJob(cwd)
})

test('the lock file names no registry, so that it installs from any', async () => {
  const { packages } = JSON.parse(await readFile(join(packageRoot, 'package-lock.json'), 'utf8'))
  expect(Object.values<any>(packages).flatMap(({ resolved }) => resolved ?? [])).toEqual(['sdk'])
})
