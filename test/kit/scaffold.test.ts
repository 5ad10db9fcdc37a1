// test/installs takes a new project through npm, and into a server.
import { readdir } from 'node:fs/promises'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { deriveProjectNames } from '../../server/scaffold/name.ts'
import { createProject } from '../../server/scaffold/project.ts'
import { createFolderWithFiles } from '../support/installation.ts'

test.for([
  ['wiki', 'wiki', 'wiki'],
  ['muster-plugin-fleet-ops', 'fleet-ops', 'muster-plugin-fleet-ops'],
  ['@acme/fleet_ops.2', 'fleet-ops-2', 'fleet_ops.2'],
  ['@acme/muster-plugin', 'acme', 'muster-plugin'],
  ['mustering', 'mustering', 'mustering'],
] as const)('the package %s is the plugin %s, in the folder %s', ([packageName, pluginId, folder]) => {
  expect(deriveProjectNames(packageName, [])).toEqual({ packageName, pluginId, folder })
})

test.for([
  ...['', 'Wiki', 'my wiki', '../wiki', 'a/b', '@acme', 'wiki-'].map((name) => [name, 'in lower case']),
  ['4chan', 'must start with a letter'],
  ['a'.repeat(41), 'at most 40'],
  ['typescript', 'a package which it needs'],
  ['http', 'a module of Node'],
])('%j is no name for a plugin', ([name, reason]) => {
  expect(() => deriveProjectNames(name!, [])).toThrow(reason)
})

test('a project that cannot be made leaves everything as it was', async () => {
  const cwd = await createFolderWithFiles({ notes: 'Mine.' })
  const create = (folder: string) =>
    createProject(deriveProjectNames('wiki', []), folder, { sdk: './absent.tgz' })
  await expect(create(cwd)).rejects.toThrow(`The folder ${cwd} is not empty.`)
  await expect(create(join(cwd, 'notes'))).rejects.toThrow(/Cannot use the folder .*not a directory/)
  await expect(create(join(cwd, 'wiki'))).rejects.toThrow('no tarball of @muster-auth/sdk at ./absent.tgz')
  expect(await readdir(cwd)).toEqual(['notes'])
})
