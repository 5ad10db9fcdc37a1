import { execFileSync, spawnSync } from 'node:child_process'
import { readFile } from 'node:fs/promises'
import { join } from 'node:path'
import { SDK_VERSION } from '@muster-auth/sdk'
import { publint } from 'publint'
import { expect, test } from 'vitest'
import { scratchFolder } from '../support/scratch.ts'
import { apiReports, manifest, SDK } from './api-report.ts'

/** These types only help the compiler to infer. They are not exported, so that they can still change. */
const HELPER_TYPE_WARNING =
  /.*ae-forgotten-export.*"(BehindGuard|DeepReadonly|ExactGuard|ExportKey|ModelSchemas|ResultFor|Staged\w+|Titled)".*/g

test('the API reports are current, and every export is documented, typed and the SDK’s own', async () => {
  const reports = apiReports()
  for (const { path, text } of reports) {
    expect(await readFile(path, 'utf8'), 'Run `npm run api-report`').toBe(text)
    const code = text.replace(/^>.*$/m, '').replaceAll(HELPER_TYPE_WARNING, '')
    expect(code.match(/@public \(undocumented\)\n.*|.*\bany\b.*|.*Warning.*/g)).toBeNull()
    expect(code.match(/(?<=from ')[^']+/g)?.filter((source) => source !== 'zod') ?? []).toEqual([])
  }

  const reference = await readFile(join(SDK, '../docs/sdk-reference.md'), 'utf8')
  const names = reports[0]!.text.match(/(?<=^export (?:\{ |\w+ ))\w+/gm)!
  expect(names).toEqual(expect.arrayContaining(['definePlugin', 'Plugin', 'z']))
  expect(names.filter((name) => !reference.includes(`\`${name}\``))).toEqual([])
})

test('npm pack gives a package of its own, in which publint and attw find nothing', async () => {
  const folder = await scratchFolder()
  const pack = ['pack', '--json', '--ignore-scripts', '--pack-destination', folder]
  const [{ filename, files, version }] = JSON.parse(execFileSync('npm', pack, { cwd: SDK, encoding: 'utf8' }))
  const tarball = new Uint8Array(await readFile(join(folder, filename)))

  expect(version).toBe(SDK_VERSION)
  expect(Object.keys(manifest.dependencies)).toEqual(['zod'])
  expect(files.map(({ path }) => path).filter((path) => !/^dist\/.*\.(js|d\.ts)$/.test(path))).toEqual([
    'LICENSE',
    'README.md',
    'package.json',
  ])
  expect((await publint({ pack: { tarball: tarball.buffer }, strict: true })).messages).toEqual([])
  const attw = join(SDK, '../node_modules/.bin/attw')
  const { status, stdout } = spawnSync(attw, [join(folder, filename)], { cwd: SDK, encoding: 'utf8' })
  expect(status, stdout).toBe(0)
  expect(stdout).not.toContain('does not contain types')
})
