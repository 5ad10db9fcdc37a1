import { randomUUID } from 'node:crypto'
import { expect, test } from 'vitest'
import { checkDatabase } from '../../server/doctor/database.ts'
import { execute } from '../support/postgres.ts'
import { scratchDatabase, scratchFolder } from '../support/scratch.ts'
import { SECRET_KEY, startServer } from '../support/server.ts'

test('search works without pg_trgm and says that it is slow, and a later start finds the extension in any schema', async () => {
  const url = await scratchDatabase({ migrated: false })
  const role = `role_${randomUUID().replaceAll('-', '')}`
  await execute(
    url,
    `CREATE ROLE ${role} LOGIN PASSWORD 'secret'`,
    `ALTER DATABASE ${new URL(url).pathname.slice(1)} OWNER TO ${role}`,
    'CREATE SCHEMA "Add Ons"; CREATE EXTENSION pg_trgm SCHEMA "Add Ons"',
  )
  const databaseUrl = Object.assign(new URL(url), { username: role, password: 'secret' }).href

  async function startAndSearch() {
    const { admin, logs, stop } = await startServer({ databaseUrl })
    expect(await admin.query('{ users(search: "ROO") { totalCount } }')).toEqual({ users: { totalCount: 1 } })
    await stop()
    await using cleanup = new AsyncDisposableStack()
    const storage = { databaseUrl, dataDir: await scratchFolder(), secretKey: SECRET_KEY }
    const { findings } = await checkDatabase(storage, [], cleanup)
    return {
      log: logs.filter(({ msg }) => msg.includes('pg_trgm')).map(({ reason }) => reason),
      doctor: findings.filter(({ verdict }) => verdict !== 'ok').map(({ subject }) => subject),
      indexes: (await execute(url, `SELECT FROM pg_indexes WHERE indexdef LIKE '%gin_trgm_ops%'`)).length,
    }
  }

  expect(await startAndSearch()).toEqual({
    log: ['permission denied for schema Add Ons'],
    doctor: ['search'],
    indexes: 0,
  })
  await execute(url, `GRANT USAGE ON SCHEMA "Add Ons" TO ${role}`)
  expect(await startAndSearch()).toEqual({ log: [], doctor: [], indexes: 5 })
})
