import { readFile } from 'node:fs/promises'
import { join } from 'node:path'
import { printSchema } from 'graphql'
import { auditServer } from 'graphql-http'
import { createClient } from 'graphql-ws'
import { expect, inject, test } from 'vitest'
import { createSchema } from '../../server/muster.ts'
import { packageRoot } from '../../server/platform/package-root.ts'
import { execute } from '../support/postgres.ts'
import { startServer } from '../support/server.ts'

test('the server passes the whole GraphQL over HTTP audit', async () => {
  const { url } = await startServer()
  const results = await auditServer({ url: `${url}/graphql` })
  expect(results.length).toBeGreaterThanOrEqual(61)
  expect(results.flatMap((each) => (each.status === 'ok' ? [] : `${each.name}: ${each.reason}`))).toEqual([])
})

test('without its database the server is alive but not ready, and it recovers', async () => {
  const { url, databaseUrl } = await startServer()
  const probes = () =>
    Promise.all(['healthz', 'readyz'].map(async (path) => (await fetch(`${url}/${path}`)).status))
  const name = new URL(databaseUrl).pathname.slice(1)
  await expect.poll(probes).toEqual([200, 200])

  await execute(
    inject('postgresUrl'),
    `ALTER DATABASE ${name} ALLOW_CONNECTIONS false`,
    `SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname = '${name}'`,
  )
  await expect.poll(probes).toEqual([200, 503])

  await execute(inject('postgresUrl'), `ALTER DATABASE ${name} ALLOW_CONNECTIONS true`)
  await expect.poll(probes).toEqual([200, 200])
})

test('graphql-ws answers queries as the owner of the token in connectionParams', async () => {
  const { url, admin } = await startServer()
  const ask = (query: string, connectionParams = {}) =>
    Array.fromAsync(
      createClient({ url: `${url.replace('http', 'ws')}/graphql`, connectionParams }).iterate({ query }),
    )

  expect(await ask('{ me { username } }', admin.headers)).toEqual([{ data: { me: { username: 'root' } } }])
  expect(await ask('{ me { username } }')).toEqual([{ data: { me: null } }])
  await expect(ask('{ nonsense }')).rejects.toMatchObject([{ message: expect.stringContaining('nonsense') }])
})

test('schema.graphql is up to date: if not, run `npm run schema`', async () => {
  expect(await readFile(join(packageRoot, 'schema.graphql'), 'utf8')).toBe(`${printSchema(createSchema())}\n`)
})
