import { existsSync } from 'node:fs'
import { readFile, writeFile } from 'node:fs/promises'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { packageRoot } from '../../server/platform/package-root.ts'
import { serveMuster } from '../support/cli.ts'
import { scratchDatabase, scratchFolder } from '../support/scratch.ts'

/** The dependencies that a server needs before anyone has used it. All others must load on first use. */
const PACKAGES_AT_START = [
  '@muster-auth/sdk',
  '@node-rs/argon2',
  '@pothos/core',
  '@pothos/plugin-prisma',
  '@pothos/plugin-relay',
  '@pothos/plugin-scope-auth',
  '@prisma/adapter-pg',
  '@prisma/client',
  'commander',
  'cookie',
  'dataloader',
  'es-toolkit',
  'graphql',
  'graphql-ws',
  'graphql-yoga',
  'ipaddr.js',
  'lru-cache',
  'pg',
  'pg-boss',
  'pino',
  'prom-client',
  'semver',
  'ws',
  'zod',
]

/** Each of these is the way into a part of Muster that only one command uses. */
const MODULES_ON_DEMAND = [
  'plugins/example/index.js',
  'server/backup/restore.js',
  'server/demo/prepare.js',
  'server/doctor/database.js',
  'server/import/allianceauth.js',
  'server/scaffold/project.js',
]

const RECORDER = `
  import { writeFileSync } from 'node:fs'
  import { registerHooks } from 'node:module'
  const urls = []
  registerHooks({ load: (url, context, next) => (urls.push(url), next(url, context)) })
  process.on('exit', () => writeFileSync('loaded.txt', urls.join('\\n')))`

/** The configuration imports these plugins, so that their libraries would show if they loaded with them. */
const CONFIG = `
  ${['eve', 'fogbugz', 'imap', 'mail'].map((name) => `import 'muster-auth/plugins/${name}'`).join('\n')}
  export default {}`

test('a server that has just started has loaded nothing that can wait for its first use', async () => {
  const cwd = await scratchFolder()
  await writeFile(join(cwd, 'recorder.mjs'), RECORDER)
  await writeFile(join(cwd, 'muster.config.mjs'), CONFIG)
  // The bundle that other tests run would hide the packages.
  const command = [process.execPath, '--import=./recorder.mjs', join(packageRoot, 'server/bin/muster.js')]
  const server = await serveMuster({ cwd, command, env: { DATABASE_URL: await scratchDatabase() } })
  await server.stop()

  const loaded = await readFile(join(cwd, 'loaded.txt'), 'utf8')
  const { dependencies } = JSON.parse(await readFile(join(packageRoot, 'package.json'), 'utf8'))
  const packages = Object.keys(dependencies).filter((name) => loaded.includes(`/node_modules/${name}/`))
  expect(packages).toContain('graphql-yoga')
  expect(packages.filter((name) => !PACKAGES_AT_START.includes(name))).toEqual([])
  expect(loaded).toContain('/dist/server/muster.js')
  expect(MODULES_ON_DEMAND.filter((path) => loaded.includes(`/dist/${path}`))).toEqual([])
  expect(MODULES_ON_DEMAND.filter((path) => !existsSync(join(packageRoot, 'dist', path)))).toEqual([])
})
