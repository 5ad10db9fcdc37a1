import { readdir } from 'node:fs/promises'
import { expect, test } from 'vitest'
import { dumpDatabase } from '../backup/support.ts'
import { runMuster } from '../support/cli.ts'
import { createFolderWithFiles } from '../support/installation.ts'
import { scratchDatabase } from '../support/scratch.ts'
import { openTestApp, SECRET_KEY } from '../support/server.ts'
import { startWebServer } from '../support/web-server.ts'

async function doctor(config: string, DATABASE_URL: string) {
  const cwd = await createFolderWithFiles({ 'muster.config.mjs': config })
  const { code, stdout } = await runMuster(['doctor'], {
    cwd,
    env: { DATABASE_URL, MUSTER_SECRET_KEY: SECRET_KEY },
  })
  expect(await readdir(cwd)).toEqual(['muster.config.mjs'])
  return { code, stdout }
}

const withHttpAuth = (url: string, more = '') => `
  import { httpAuth } from 'muster-auth/plugins/http-auth'
  export default { plugins: [httpAuth({ url: '${url}' }), ${more}] }`

const protectedPage = () => startWebServer((_request, response) => response.writeHead(401).end())

test('a sound installation passes, and is not changed', async () => {
  const [url, page] = [(await openTestApp()).databaseUrl, await protectedPage()]
  const before = await dumpDatabase(url)
  const { code, stdout } = await doctor(withHttpAuth(page.url), url)

  expect(stdout).toMatch(/^ok +migrations +All are applied.\nok +secret key .*database's own.$/m)
  expect(stdout).toMatch(/^ok +http-auth +url: It answers/m)
  expect(stdout).not.toContain('spare')
  expect(code).toBe(0)
  expect(await dumpDatabase(url)).toEqual(before)
})

test('a pending migration is not applied, and connections are checked all the same', async () => {
  const [url, page] = [await scratchDatabase(), await protectedPage()]
  page.stop()
  const before = await dumpDatabase(url)
  const plugin = `{
    id: 'pad',
    migrations: [{ name: 'notes', sql: 'CREATE TABLE notes ()' }],
    health: async ({ sql }) => [{ name: 'notes', isHealthy: true, message: String((await sql\`TABLE notes\`).length) }],
  }`
  const { code, stdout } = await doctor(withHttpAuth(page.url, plugin), url)

  expect(stdout).toMatch(/^warn +migrations +1 pending/m)
  expect(stdout).toMatch(/^fail +http-auth +url: Cannot reach/m)
  expect(stdout).toMatch(/^ok +pad +notes: 0$/m)
  expect(code).toBe(1)
  expect(await dumpDatabase(url)).toEqual(before)
})

test('a configuration that cannot be loaded is a finding, and the rest is still checked', async () => {
  const { code, stdout } = await doctor('export default {', await scratchDatabase())
  expect(stdout).toMatch(/^fail +configuration +Cannot load the configuration/)
  expect(stdout).toMatch(/^ok +database/m)
  expect(code).toBe(1)
})

test('wrong settings are listed apart', async () => {
  const { stdout } = await doctor('export default { prot: 1, hots: 2 }', await scratchDatabase())
  expect(stdout).toContain('not valid: prot: There is no such setting; hots: There is no such setting\n')
})
