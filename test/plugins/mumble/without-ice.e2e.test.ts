import { execFile } from 'node:child_process'
import { cp, mkdir, symlink, writeFile } from 'node:fs/promises'
import { join, resolve } from 'node:path'
import { promisify } from 'node:util'
import { expect, test } from 'vitest'
import { scratchFolder } from '../../support/scratch.ts'

test('without the package ice, the plugin can be imported, and says what to install once it is used', async () => {
  const folder = await scratchFolder()
  await cp('plugins/mumble', join(folder, 'mumble'), { recursive: true })
  await mkdir(join(folder, 'node_modules'))
  for (const name of ['@muster-auth', 'es-toolkit']) {
    await symlink(resolve('node_modules', name), join(folder, 'node_modules', name))
  }
  await writeFile(join(folder, 'package.json'), '{ "type": "module" }')
  const script = `import { mumble } from './mumble/index.ts'
    try { mumble() } catch (error) { console.log(error.message) }`

  const { stdout } = await promisify(execFile)(process.execPath, ['--eval', script], { cwd: folder, env: {} })

  expect(stdout).toMatch(/needs the npm package "ice".*npm install ice@3\.7/)
})
