import { existsSync } from 'node:fs'
import { readFile } from 'node:fs/promises'
import { dirname, join } from 'node:path'
import { expect, test } from 'vitest'
import { spawnMuster, waitUntilReady } from '../support/cli.ts'
import { Client } from '../support/client.ts'
import { env, expectWorkingInstall, freshClone, run, SEED, SLOW } from './support.ts'
import { openTutorial } from './tutorial.ts'

const vendored = async (project: string, name: string) => {
  const { devDependencies } = JSON.parse(await readFile(join(project, 'package.json'), 'utf8'))
  return join(project, devDependencies[name].replace(/^file:/, ''))
}

/** So the one install proves both ways to make a project, and that its SDK is the one that is published. */
async function expectSamePackages(clone: string, project: string) {
  const other = join(dirname(clone), 'other')
  await run(clone, 'node', 'server/bin/muster.js', 'plugin', 'new', 'other', '--dir', other)
  await run(clone, 'cmp', await vendored(project, 'muster-auth'), await vendored(other, 'muster-auth'))
  const packed = (await run(join(clone, 'sdk'), 'npm', 'pack', '--silent', '--ignore-scripts')).trim()
  for (const each of [project, other])
    await run(clone, 'cmp', join('sdk', packed), await vendored(each, '@muster-auth/sdk'))
}

/** The clone is closed to other users, as in root's home. */
async function expectStart(cwd: string) {
  const command = ['sh', '-c', 'umask 077 && exec npm start -- --port 0']
  const server = await waitUntilReady(spawnMuster([], { cwd, env, command }))

  const browser = new Client(server.url)
  await browser.mutate('login', { identifier: 'admin', password: server.password })
  expect(await browser.query('{ me { username } }')).toEqual({ me: { username: 'admin' } })

  await server.stop()
  expect(existsSync(join(cwd, 'muster-data', 'postgres', 'postmaster.pid'))).toBe(false)
  expect(await run(cwd, 'git', 'status', '--porcelain')).toBe('')
  // A tarball keeps the modes of its files, and those that are compared must not differ by them.
  await run(cwd, 'chmod', '-R', 'go+rX', 'dist', 'sdk/dist')
}

// One test, because the installs that its parts share take most of the time.
test(
  'npm start serves from a fresh clone, whose tarball runs the whole job and the plugin of the tutorial',
  SLOW,
  async () => {
    const clone = await freshClone()
    const [server, project] = [join(dirname(clone), 'server'), join(dirname(clone), 'acme')]
    const { follow, unread } = await openTutorial(clone)

    await run(clone, SEED)
    await expectStart(clone)
    await follow('Install a server')
    await Promise.all([expectWorkingInstall(server), follow('Make the project')])
    await Promise.all([expectSamePackages(clone, project), follow('Add a filter')])
    await follow('Run it', 'Use it')
    expect(unread).toEqual([])
  },
)
