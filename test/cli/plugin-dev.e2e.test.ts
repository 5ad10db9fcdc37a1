import { mkdir, readdir, writeFile } from 'node:fs/promises'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { packageRoot } from '../../server/platform/package-root.ts'
import { runMuster, spawnMuster, waitUntilReady } from '../support/cli.ts'
import { Client } from '../support/client.ts'
import { scratchFolder } from '../support/scratch.ts'

/** The command starts programs that lie beside its modules, so it cannot run from the bundle. */
const command = [process.execPath, join(packageRoot, 'server/bin/muster.js')]

const PLUGIN = `
  import { definePlugin, defineRoute } from '@muster-auth/sdk'
  import { columns, greeting } from './parts.ts'
  const visit = defineRoute({
    name: 'visit',
    path: '/visit',
    guard: {},
    async handle(_request, { sql }) {
      await sql\`INSERT INTO visits VALUES (1)\`
      return Response.json([greeting, (await sql\`TABLE visits\`).length])
    },
  })
  const migrations = [{ name: 'visits', sql: \`CREATE TABLE visits (\${columns})\` }]
  export default () => definePlugin({ id: 'acme', migrations, routes: [visit] })`

test('the demo reloads a plugin, recovers from mistakes, keeps the login, and leaves nothing behind', async () => {
  const [cwd, TMPDIR] = [await scratchFolder(), await scratchFolder()]
  await mkdir(join(cwd, 'src'))
  await writeFile(join(cwd, 'src/index.ts'), PLUGIN)
  await writeFile(join(cwd, 'muster.config.ts'), 'throw new Error("The real configuration was read")')
  const env = { TMPDIR, DATABASE_URL: 'not for the demo', MUSTER_DATA_DIR: join(cwd, 'real') }
  const dev = spawnMuster(['plugin', 'dev', '--port', '0'], { cwd, env, command })
  const count = (text: string) => (dev.output.stdout + dev.output.stderr).split(text).length - 1
  const writeParts = (greeting: string, columns = 'n int') =>
    writeFile(
      join(cwd, 'src/parts.ts'),
      `export const greeting: string = ${greeting}, columns = '${columns}'`,
    )
  async function saveAndWait(text: string, ...parts: Parameters<typeof writeParts>) {
    const before = count(text)
    await writeParts(...parts)
    await expect.poll(() => count(text), { timeout: 120_000 }).toBe(before + 1)
  }

  await expect.poll(() => count('is not running'), { timeout: 120_000 }).toBe(1)
  expect(dev.output.stderr).toMatch(/Cannot find module .*parts.ts/)
  await writeParts('"hello"')
  const { url, password } = await waitUntilReady(dev)
  const browser = new Client(url)
  await browser.mutate('login', { identifier: 'admin', password })
  const visit = async () => (await browser.fetch('/acme/visit')).json()
  expect(await visit()).toEqual(['hello', 1])

  await saveAndWait('is not running', '= =')
  expect(dev.output.stderr).toMatch(/parts.ts:1/)
  await saveAndWait('is not running', '"hello"', 'n nonsense')
  expect(dev.output.stderr).toContain('The migration "visits" of the plugin "acme" failed')
  await saveAndWait('is ready', '"o7"')
  expect(await visit()).toEqual(['o7', 2])
  await saveAndWait('is ready', '"o7"', 'n int, note text')
  expect(await visit()).toEqual(['o7', 1])
  expect(count('were made anew')).toBe(1)

  await dev.stop('SIGKILL')
  await expect(visit()).rejects.toThrow('fetch failed')
  await expect.poll(() => readdir(TMPDIR), { timeout: 60_000 }).toEqual([])
  expect(await readdir(cwd)).toEqual(['muster.config.ts', 'src'])
}, 300_000)

test('a folder without a plugin ends the command with advice', async () => {
  const { code, stderr } = await runMuster(['plugin', 'dev'], { cwd: await scratchFolder() })
  expect([code, stderr]).toEqual([1, expect.stringContaining('has none of src/index.ts')])
})
