import { execFile } from 'node:child_process'
import { cp, mkdir, symlink, writeFile } from 'node:fs/promises'
import { join, resolve } from 'node:path'
import { promisify } from 'node:util'
import { expect, test } from 'vitest'
import { mumble } from '../../../plugins/mumble/index.ts'
import { scratchFolder } from '../../support/scratch.ts'

test.for([
  [{ host: 'voice -p 1' }, 'host: Expected a host name or an IP address'],
  [{ host: 'voice:6502' }, 'without a port'],
  [{ port: 0 }, 'port:'],
  [{ url: 'javascript:alert(1)' }, 'url: Expected a mumble, http or https URL'],
  [{ extraNameCharacters: '\n' }, 'extraNameCharacters: Expected printable characters'],
  [{ password: 'x' }, '"password"'],
] as const)('the settings %j are refused', ([settings, message]) => {
  expect(() => mumble(settings as any)).toThrow(message)
})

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
