import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { chmod, writeFile } from 'node:fs/promises'
import { connect } from 'node:net'
import { join } from 'node:path'
import { range } from 'es-toolkit'
import { expect, onTestFinished, test, vi } from 'vitest'
import { OPERATOR } from '../../server/platform/access/actor.ts'
import { createCertificates } from '../support/certificates.ts'
import { createCommunityBuilder } from '../support/community.ts'
import { describeWithProgram } from '../support/needs.ts'
import { findFreePorts } from '../support/ports.ts'
import { execute } from '../support/postgres.ts'
import { scratchDatabase, scratchFolder } from '../support/scratch.ts'
import { openTestApp, startServer } from '../support/server.ts'
import { waitUntilIdle } from '../support/subscriptions.ts'

test('neither the settings of the database nor options in its URL change what is stored', async () => {
  const url = await scratchDatabase()
  const settings = [
    `timezone = 'America/New_York'`,
    `datestyle = 'German'`,
    `default_transaction_isolation = 'serializable'`,
  ]
  await execute(
    url,
    ...settings.map((setting) => `ALTER DATABASE ${new URL(url).pathname.slice(1)} SET ${setting}`),
  )
  const withOptions = new URL(url)
  withOptions.searchParams.set('options', '-c work_mem=9MB -c timezone=Asia/Tokyo')
  const { app, clock } = await startServer({ databaseUrl: withOptions.href })
  const { app: other } = await openTestApp({ databaseUrl: url })

  expect(
    await app.db.tuples(
      `SELECT extract(epoch FROM joined_at)::float8 * 1000, joined_at, current_setting('work_mem') FROM users`,
    ),
  ).toEqual([[clock.now().getTime(), clock.now(), '9MB']])
  // Each change must see the one before it, which it would not at a stricter level of isolation.
  await Promise.all(
    range(6).map((turn) =>
      (turn % 2 ? app : other).change(OPERATOR, async ({ prisma }) =>
        prisma.group.create({ data: { name: String(await prisma.group.count()) } }),
      ),
    ),
  )
  expect(await app.db.prisma.group.count()).toBe(6)
})

describeWithProgram('pgbouncer', 'behind PgBouncer', (program) => {
  /** Starts PgBouncer in front of a new database, with one name for each pool mode. */
  async function startPgBouncer(settings = '', files: Record<string, string> = {}) {
    const target = new URL(await scratchDatabase())
    const [port] = await findFreePorts(1)
    const folder = await scratchFolder()
    const server = `host=127.0.0.1 port=${target.port} dbname=${target.pathname.slice(1)}`
    const config = `[databases]
${['session', 'transaction', 'statement'].map((mode) => `${mode} = ${server} pool_mode=${mode}`).join('\n')}
[pgbouncer]
listen_addr = 127.0.0.1
listen_port = ${port}
unix_socket_dir =
auth_type = plain
auth_file = users
${settings}`
    const users = `"${target.username}" "${target.password}"\n`
    for (const [name, text] of Object.entries({ ...files, users, 'pgbouncer.ini': config }))
      await writeFile(join(folder, name), text)
    await chmod(folder, 0o755)
    // PgBouncer refuses to run as root.
    const account = process.getuid!() === 0 ? { uid: 65_534, gid: 65_534 } : {}
    const child = spawn(program, ['pgbouncer.ini'], { cwd: folder, stdio: 'ignore', ...account })
    const exited = once(child, 'exit')
    onTestFinished(async () => {
      child.kill('SIGKILL')
      await exited
    })
    await vi.waitFor(async () => {
      const socket = connect(port!, '127.0.0.1')
      await once(socket, 'connect')
      socket.destroy()
    }, 10_000)
    return {
      folder,
      getUrl: (path: string) =>
        `postgresql://${target.username}:${target.password}@127.0.0.1:${port}/${path}`,
    }
  }

  test('in session mode, live updates work and statements can be cancelled', async () => {
    const { getUrl } = await startPgBouncer()
    const server = await startServer({ databaseUrl: getUrl('session') })
    const community = createCommunityBuilder(server)
    const fleet = await community.smartGroup('Fleet', [await community.filter('state', { ids: ['1'] })], {
      requiresMain: false,
    })
    await community.user('ada')
    await waitUntilIdle(server)
    expect(await community.members(fleet)).toEqual(['ada', 'root'])

    const sleeping = server.app.change(OPERATOR, (change) => change.query('SELECT pg_sleep(120)'), {
      timeoutMs: 100,
    })
    await expect(sleeping).rejects.toThrow('took longer')
    await server.admin.mutate('createGroup', { name: 'The lock is free' })
    expect(server.logs.filter(({ level }) => level !== 'info').map(({ msg }) => msg)).toEqual([
      'A change took too long and was rolled back',
    ])
  })

  test.for(['', 'server_round_robin = 1'])(
    'other modes are refused by name, with the setting "%s"',
    async (settings) => {
      const { getUrl } = await startPgBouncer(settings)
      for (const mode of ['transaction', 'statement']) {
        await Promise.all(range(3).map(() => execute(getUrl(mode), 'SELECT pg_sleep(0.1)')))
        await expect(openTestApp({ databaseUrl: getUrl(mode) })).rejects.toThrow(
          /PgBouncer with pool_mode = transaction.*Set pool_mode = session/,
        )
      }
    },
  )

  test('a certificate that is not trusted is explained, and each remedy works', async () => {
    const { ca, cert, key } = await createCertificates()
    const tls = 'client_tls_sslmode = require\nclient_tls_cert_file = cert\nclient_tls_key_file = key'
    const { getUrl, folder } = await startPgBouncer(tls, { ca, cert, key })
    const open = (query: string) => openTestApp({ databaseUrl: getUrl(`session?${query}`) })

    await expect(open('sslmode=require')).rejects.toThrow(
      /sslmode=verify-full&sslrootcert=.*sslmode=no-verify/,
    )
    await expect(open('')).rejects.toThrow('Add sslmode=verify-full')
    for (const remedy of ['sslmode=no-verify', `sslmode=verify-full&sslrootcert=${join(folder, 'ca')}`]) {
      const { app, stop } = await open(remedy)
      await expect(
        app.db.runInScope({ signal: AbortSignal.timeout(100) }, () => app.db.query('SELECT pg_sleep(120)')),
      ).rejects.toThrow('timeout')
      await stop()
    }
  })
})
