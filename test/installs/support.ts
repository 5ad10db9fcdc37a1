// Muster as an operator gets it: from the committed HEAD, through npm, on the host's own Node.
import { existsSync } from 'node:fs'
import { mkdtemp, writeFile } from 'node:fs/promises'
import { delimiter, join } from 'node:path'
import { omitBy } from 'es-toolkit'
import { expect } from 'vitest'
import { packageRoot } from '../../server/platform/package-root.ts'
import { runForOutput, serveMuster } from '../support/cli.ts'
import { Client } from '../support/client.ts'
import { scratchFolder } from '../support/scratch.ts'

export const SLOW = { timeout: 600_000 }

/**
 * Unpacking dependencies is most of what an install costs. So only the server's tarball is installed from nothing,
 * and the other installs start with this checkout's packages, unless INSTALL_FROM_NOTHING is set.
 */
export const SEED = join(import.meta.dirname, 'seed.sh')
const SEED_FROM = process.env.INSTALL_FROM_NOTHING ? undefined : packageRoot

/** The environment without what the running npm script added to it, above all Node 24. */
export const env = {
  ...omitBy(process.env, (_, name) =>
    /^(npm_(package|lifecycle|config_local)|MUSTER_|DATABASE_URL)/.test(name),
  ),
  PATH: process.env
    .PATH!.split(delimiter)
    .filter((folder) => !folder.includes('node_modules'))
    .join(delimiter),
  // The files of an install are gone after the test, so compiled copies of them would only pile up.
  NODE_COMPILE_CACHE: undefined,
  SEED_FROM,
  npm_config_prefer_offline: 'true',
  npm_config_audit: 'false',
  npm_config_fund: 'false',
  npm_config_update_notifier: 'false',
}

export const run = (cwd: string, ...command: string[]) => runForOutput(command, { cwd, env, command: [] })

/** A scratch folder has mode 700, so PostgreSQL's account cannot enter it when the tests run as root. */
export async function freshClone() {
  const folder = await scratchFolder()
  await run(folder, 'git', 'clone', '--quiet', packageRoot, 'muster')
  return join(folder, 'muster')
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

/** Imports, serves and audits with the Muster that a project has installed, in a folder of its own within that. */
export async function expectWorkingInstall(project: string) {
  const cwd = await mkdtemp(join(project, 'job-'))
  const muster = {
    cwd,
    env: { ...env, NODE_COMPILE_CACHE: join(project, 'compiled') },
    command: [join(project, 'node_modules', '.bin', 'muster')],
  }
  await writeFile(join(cwd, 'muster.config.ts'), CONFIG)
  await runForOutput(['import', 'allianceauth', join(import.meta.dirname, 'fixtures', 'export.json')], muster)
  const token = (await runForOutput(['token', 'create', 'ada'], muster)).trim()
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
  expect(await runForOutput(['audit', 'Fleet'], muster)).toContain('Fleet: 1 pass, 1 fail, 0 unknown.')

  // The launcher may have handed over to a newer Node, which must not outlive it.
  await server.stop('SIGKILL')
  await expect(fetch(`${server.url}/healthz`)).rejects.toThrow('fetch failed')
  expect(JSON.parse(await runForOutput(['audit', 'Fleet', '--format', 'json'], muster))).toHaveLength(2)
  expect(existsSync(join(cwd, 'muster-data', 'postgres', 'postmaster.pid'))).toBe(false)
}
