// test/installs takes a new project through npm, and into a server.
import { readdir, readFile } from 'node:fs/promises'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { runForOutput, runMuster } from '../support/cli.ts'
import { createFolderWithFiles } from '../support/installation.ts'

test('plugin new needs no configuration or database, and depends on the packages that it is told to', async () => {
  const cwd = await createFolderWithFiles({ 'muster.config.ts': 'not a program', 'sdk.tgz': 'a tarball' })
  const options = { cwd, env: { DATABASE_URL: 'not a URL' } }
  const flags = ['--sdk', 'sdk.tgz', '--server', '^2.0.0']
  expect(await runForOutput(['plugin', 'new', '@acme/fleet-ops', ...flags], options)).toContain(
    'is in fleet-ops.',
  )

  const read = (path: string) => readFile(join(cwd, 'fleet-ops', path), 'utf8')
  expect(JSON.parse(await read('package.json'))).toMatchObject({
    name: '@acme/fleet-ops',
    devDependencies: { '@muster-auth/sdk': 'file:vendor/sdk.tgz', 'muster-auth': '^2.0.0' },
  })
  expect(await read('vendor/sdk.tgz')).toBe('a tarball')
  expect(await read('.gitignore')).toContain('node_modules')
  expect(await read('src/index.ts')).toContain("id: 'fleet-ops',\n    title: 'Fleet ops',")
  expect(await read('README.md')).toContain("import fleetOpsPlugin from '@acme/fleet-ops'")

  expect(await runMuster(['plugin', 'new', 'muster-filters'], options)).toMatchObject({
    code: 1,
    stderr: 'Cannot name a plugin "muster-filters". Muster itself uses the id "filters".\n',
  })
  expect(await readdir(cwd)).toEqual(['fleet-ops', 'muster.config.ts', 'sdk.tgz'])
})
