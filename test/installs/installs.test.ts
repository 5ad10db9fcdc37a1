// Muster as an operator gets it: from the committed HEAD, through npm, on the host's own Node.
import { existsSync } from 'node:fs'
import { readFile, writeFile } from 'node:fs/promises'
import { delimiter, join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { omitBy } from 'es-toolkit'
import { expect, test } from 'vitest'
import { packageRoot } from '../../server/platform/package-root.ts'
import { outputOf, serveMuster, spawnMuster, whenReady } from '../support/cli.ts'
import { Client } from '../support/client.ts'
import { scratchFolder } from '../support/scratch.ts'

const SLOW = { timeout: 600_000 }

/** The environment without what the running npm script added to it, above all Node 24. */
const env = {
  ...omitBy(process.env, (_, name) =>
    /^(npm_(package|lifecycle|config_local)|MUSTER_|DATABASE_URL)/.test(name),
  ),
  PATH: process.env
    .PATH!.split(delimiter)
    .filter((folder) => !folder.includes('node_modules'))
    .join(delimiter),
}

const run = (cwd: string, ...command: string[]) => outputOf(command, { cwd, env, command: [] })

/** A scratch folder has mode 700, so PostgreSQL's account cannot enter it when the tests run as root. */
async function freshClone() {
  const cwd = await scratchFolder()
  await run(cwd, 'git', 'clone', '--quiet', packageRoot, '.')
  return cwd
}

async function projectWith(source: string) {
  const cwd = await scratchFolder()
  await run(cwd, 'npm', 'init', '--yes')
  await run(cwd, 'npm', 'install', '--prefer-offline', source)
  return cwd
}

const CONFIG = `
import { defineFilter, definePlugin, z } from '@muster-auth/sdk'
import { defineConfig } from 'muster-auth'
import { filters } from 'muster-auth/plugins/filters'

const description: string = 'Passes nobody.'
const nobody = defineFilter({
  id: 'nobody', name: 'Nobody', description, config: z.object({}), needs: [], auditFilter: () => new Map(),
})
export default defineConfig({ plugins: [filters(), definePlugin({ id: 'acme', filters: [nobody] })] })
`

async function expectWholeJob(cwd: string) {
  const muster = { cwd, env, command: [join(cwd, 'node_modules', '.bin', 'muster')] }
  await writeFile(join(cwd, 'muster.config.ts'), CONFIG)
  await outputOf(['import', 'allianceauth', join(import.meta.dirname, 'fixtures', 'export.json')], muster)
  const token = (await outputOf(['token', 'create', 'ada'], muster)).trim()
  const server = await serveMuster(muster)

  const { smartGroup, filterKinds } = await new Client(server.url, { authorization: `Bearer ${token}` })
    .query(`{
    smartGroup(name: "Fleet") { audit(of: EVERYONE) { nodes { user { username } outcome } } }
    filterKinds { id }
  }`)
  expect(smartGroup.audit.nodes).toEqual([
    { user: { username: 'ada' }, outcome: 'PASS' },
    { user: { username: 'bo' }, outcome: 'FAIL' },
  ])
  expect(filterKinds).toContainEqual({ id: 'acme.nobody' })
  expect(await outputOf(['audit', 'Fleet'], muster)).toContain('Fleet: 1 pass, 1 fail, 0 unknown.')

  // The launcher may have handed over to a newer Node, which must not outlive it.
  await server.stop('SIGKILL')
  await expect(fetch(`${server.url}/healthz`)).rejects.toThrow('fetch failed')
  expect(JSON.parse(await outputOf(['audit', 'Fleet', '--format', 'json'], muster))).toHaveLength(2)
  expect(existsSync(join(cwd, 'muster-data', 'postgres', 'postmaster.pid'))).toBe(false)
}

test('npm start serves from a fresh clone that is closed to other users', SLOW, async () => {
  const cwd = await freshClone()
  const command = ['sh', '-c', 'umask 077 && exec npm start -- --port 0']
  const server = await whenReady(spawnMuster([], { cwd, env, command }))

  const browser = new Client(server.url)
  await browser.mutate('login', { identifier: 'admin', password: server.password })
  expect(await browser.query('{ me { username } }')).toEqual({ me: { username: 'admin' } })

  await server.stop()
  expect(existsSync(join(cwd, 'muster-data', 'postgres', 'postmaster.pid'))).toBe(false)
  expect(await run(cwd, 'git', 'status', '--porcelain')).toBe('')
})

test('installed from the tarball of npm pack, muster runs the whole job', SLOW, async () => {
  const clone = await freshClone()
  const tarball = (await run(clone, 'npm', 'pack', '--silent')).trim()
  await expectWholeJob(await projectWith(join(clone, tarball)))
})

test('installed from a git URL, muster runs the whole job', SLOW, async () => {
  await expectWholeJob(await projectWith(`git+${pathToFileURL(await freshClone()).href}`))
})

test('the lock file names no registry, so that it installs from any', async () => {
  const { packages } = JSON.parse(await readFile(join(packageRoot, 'package-lock.json'), 'utf8'))
  expect(Object.values<any>(packages).flatMap(({ resolved }) => resolved ?? [])).toEqual(['sdk'])
})
