import { globSync, readFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { expect, test } from 'vitest'
import { features } from '../../server/features.ts'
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

test('no two modules of the server export the same name', () => {
  const cwd = join(packageRoot, 'server')
  const exported = globSync('**/*.ts', { cwd, exclude: ['**/generated/**', 'scaffold/template/**'] }).flatMap(
    (file) =>
      [
        ...readFileSync(join(cwd, file), 'utf8').matchAll(
          /^export (?:async )?(?:function\*?|const|class|interface|type) (\w+)/gm,
        ),
      ].map(([, name]) => ({ name, file })),
  )
  const filesByName = Map.groupBy(exported, ({ name }) => name)

  expect(filesByName.get('reconcile')).toHaveLength(1)
  expect([...filesByName.values()].filter((all) => all.some(({ file }) => file !== all[0]!.file))).toEqual([])
})

test('every feature is listed', async () => {
  const files = globSync('server/*/feature.ts', { cwd: packageRoot, exclude: ['server/platform/*'] })
  const modules = await Promise.all(files.map((file) => import(join(packageRoot, file))))

  expect(files).toContain('server/groups/feature.ts')
  expect(files.filter((_, index) => !features.includes(Object.values<any>(modules[index])[0]))).toEqual([])
})

test('no two features declare the same setting', () => {
  const keys = features.flatMap(({ settings = {} }) => Object.keys(settings))
  expect(keys).toContain('brake')
  expect(keys).toEqual([...new Set(keys)])
})
