import { globSync, readFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { expect, test } from 'vitest'
import { findCycle } from '../../server/platform/graph.ts'
import { packageRoot } from '../../server/platform/package-root.ts'

test('no folder of the server imports, by any way, one that imports it', () => {
  const cwd = join(packageRoot, 'server')
  const getFolder = (path: string) => path.split('/', 1).join('')
  const imports = globSync('*/**/*.ts', { cwd }).flatMap((file) =>
    [...readFileSync(join(cwd, file), 'utf8').matchAll(/ from '(\.\.[^']+)'/g)].map(([, path]) => ({
      from: getFolder(file),
      to: getFolder(join(dirname(file), path!)),
    })),
  )
  const next = (folder: string) =>
    imports.flatMap(({ from, to }) => (from === folder && to !== from ? to : []))
  const folders = [...new Set(imports.map(({ from }) => from))]

  expect(next('states')).toContain('groups')
  expect(folders.flatMap((folder) => findCycle(folder, next)?.join(' → ') ?? [])).toEqual([])
})
