import { readdir } from 'node:fs/promises'
import { expect, test } from 'vitest'
import { parseConfig } from '../../server/config.ts'
import { checkAddresses } from '../../server/doctor/addresses.ts'
import { checkDatabase } from '../../server/doctor/database.ts'
import { execute } from '../support/postgres.ts'
import { scratchFolder } from '../support/scratch.ts'
import { openTestApp, SECRET_KEY } from '../support/server.ts'
import { startWebServer } from '../support/web-server.ts'

const protectedPage = () => startWebServer((_request, response) => response.writeHead(401).end())

test('a wrong or missing key, a newer database and a dead one are failures', async () => {
  const [databaseUrl, dataDir] = [(await openTestApp()).databaseUrl, await scratchFolder()]
  async function failures(place: object) {
    await using cleanup = new AsyncDisposableStack()
    const { findings, ready } = await checkDatabase({ databaseUrl, dataDir, ...place }, [], cleanup)
    expect(ready).toBeUndefined()
    return findings.flatMap(({ verdict, message }) => (verdict === 'fail' ? message : [])).join('\n')
  }
  expect(await failures({})).toMatch('MUSTER_SECRET_KEY is not set')
  expect(await failures({ secretKey: 'x'.repeat(32) })).toMatch("is not this database's")
  expect(await failures({ databaseUrl: undefined })).toBe('')
  await execute(databaseUrl, `INSERT INTO _prisma_migrations VALUES ('id', '', now(), 'future')`)
  expect(await failures({ secretKey: SECRET_KEY })).toMatch('Install the newer version')

  const gone = await protectedPage()
  gone.stop()
  expect(await failures({ databaseUrl: gone.url.replace('http', 'postgresql') })).toMatch('ECONNREFUSED')
  expect(await readdir(dataDir)).toEqual([])
})

test.each([
  [{}, []],
  [{ publicUrl: 'https://auth.example.org', trustProxy: ['127.0.0.1'] }, []],
  [{ publicUrl: 'https://auth.example.org' }, ['warn trustProxy']],
  [{ publicUrl: 'http://auth.example.org' }, ['warn publicUrl']],
  [{ publicUrl: 'https://example.org', sessions: { sameSite: 'none' } }, ['warn trustProxy', 'warn cookies']],
  [{ trustProxy: ['0.0.0.0/0'] }, ['warn publicUrl', 'warn trustProxy']],
])('the addresses in %j give %j', async (config, expected) => {
  const findings = await checkAddresses(parseConfig(config))
  expect(
    findings.flatMap(({ verdict, subject }) => (verdict === 'ok' ? [] : `${verdict} ${subject}`)),
  ).toEqual(expected)
})
