import { hash } from 'node:crypto'
import { once } from 'node:events'
import { createReadStream, readFileSync } from 'node:fs'
import { connect, createServer } from 'node:net'
import { join } from 'node:path'
import { expect, onTestFinished, test } from 'vitest'
import { mumble as mumblePlugin } from '../../../plugins/mumble/index.ts'
import { importAllianceAuth } from '../../../server/import/allianceauth.ts'
import { getNotesByCode, importRows, pilot, row } from '../../import/export.ts'
import { waitUntilSynced } from '../../services/support.ts'
import { createCertificates } from '../../support/certificates.ts'
import { describeWithProgram, describeWithShared } from '../../support/needs.ts'
import { findFreePorts } from '../../support/ports.ts'
import { startServer } from '../../support/server.ts'
import { NOT_REGISTERED, serviceId, startWithMumble, WRONG_PASSWORD } from './support.ts'

const WAIT = { timeout: 30_000, interval: 100 }

/** Each user's id is 11 or more, their login name is `old_<name>`, and their password is `<name>'s`. */
const exportWith = (...names: string[]) => [
  row('auth.permission', 1, { content_type: ['mumble', 'mumbleuser'], codename: 'access_mumble' }),
  row('authentication.state', 1, { name: 'Guest', priority: 0, public: true }),
  ...names.flatMap((name, index) => [
    ...pilot(11 + index, name, { state: 1, user_permissions: name === 'outsider' ? [] : [1] }),
    row('mumble.mumbleuser', 11 + index, {
      username: `old_${name}`,
      pwhash: name === 'odd' ? 'md5$0' : hash('sha1', `${name}'s`),
    }),
  ]),
]

function observe({ app, mumble }) {
  const refusal = async (...login: unknown[]) => (await mumble.logIn(...login)).refusal
  return {
    refusal,
    /** Only the authenticator knows an old name. An empty password does not count as a guess. */
    waitForAuthenticator: (name: string) => expect.poll(() => refusal(name, ''), WAIT).toBe(WRONG_PASSWORD),
    listHashes: async () =>
      (
        await app.db.tuples(
          'SELECT imported_username FROM service_accounts WHERE imported_password_hash IS NOT NULL ORDER BY 1',
        )
      ).flat(),
  }
}

describeWithProgram(['murmurd', 'mumble-server'], 'with Mumble', (program) => {
  test('an imported password lets its user in, and then works without Muster', async () => {
    const server = await startWithMumble(program)
    const { mumble, admin, logs } = server
    const { refusal, waitForAuthenticator, listHashes } = observe(server)
    await mumble.withAdminClient((tool) => tool.register({ name: '[]bo_main', password: 'by hand' }))
    const report = await importRows(server, exportWith('ada', 'bo', 'cy', 'di', 'outsider', 'odd'))
    expect(getNotesByCode(report)).toMatchObject({
      mumble_passwords: ['5 on Mumble'],
      service_secrets: ['odd on Mumble'],
    })
    await waitForAuthenticator('old_ada')
    expect(await server.statuses()).toMatchObject({ old_ada: 'IMPORTED', old_odd: 'NEEDS_PASSWORD' })

    expect(await refusal('old_ada', "bo's")).toBe(WRONG_PASSWORD)
    expect(await refusal('old_outsider', "outsider's")).toBe(WRONG_PASSWORD)
    expect(await refusal('stranger', "ada's")).toBe(NOT_REGISTERED)

    const certificate = await createCertificates()
    const ada = await mumble.logIn('OLD_ADA', "ada's", certificate)
    expect([ada.refusal, await refusal('old_bo', "bo's")]).toEqual([undefined, undefined])
    await expect.poll(() => server.groups(), WAIT).toMatchObject({ Guest: ['[]ada_main', '[]bo_main_2'] })
    expect(await refusal('[]bo_main', 'by hand')).toBeUndefined()

    // Without a certificate, only the hash keeps the old name working.
    await server.resetPassword({ username: 'cy' })
    await admin.mutate('deleteServiceAccounts', { serviceId, userIds: ['14'] })
    expect(await listHashes()).toEqual(['old_bo', 'old_outsider'])
    expect([await refusal('old_cy', "cy's"), await refusal('old_di', "di's")]).toEqual([
      NOT_REGISTERED,
      NOT_REGISTERED,
    ])
    const bo = await mumble.logIn('old_bo', "bo's")
    expect(bo.refusal).toBeUndefined()
    await server.change('setUserActive', { userId: '12', isActive: false })
    await expect.poll(() => bo.isConnected, WAIT).toBe(false)
    expect(await refusal('old_bo', "bo's")).toBe(NOT_REGISTERED)
    expect(await server.drift(true)).toEqual(['old_outsider NO_ACCESS: The user has no access.'])
    expect(JSON.stringify([logs, report])).not.toMatch(new RegExp(`ada's|${hash('sha1', "ada's")}`))

    await server.stop()
    expect(await refusal('old_ada', "ada's", certificate)).toBeUndefined()
    expect(await refusal('[]ada_main', "ada's")).toBeUndefined()
  })

  test('guesses are limited for each account and in all, and other bytes on the port do no harm', async () => {
    const [authenticatorPort] = await findFreePorts(1)
    const server = await startWithMumble(program, { authenticatorPort })
    const { refusal, waitForAuthenticator } = observe(server)
    await importRows(server, exportWith('ada', 'bo', 'cy', 'di'))
    await waitForAuthenticator('old_ada')
    await once(connect(authenticatorPort!, '127.0.0.1').end('GET / HTTP/1.1\r\n\r\n').resume(), 'close')
    async function guess(name: string) {
      for (let count = 0; count < 10; count++) await refusal(name, 'wrong')
    }

    await guess('old_ada')
    expect([await refusal('old_ada', "ada's"), await refusal('old_bo', "bo's")]).toEqual([
      WRONG_PASSWORD,
      undefined,
    ])
    await guess('old_cy')
    expect(await refusal('old_di', "di's")).toBe(WRONG_PASSWORD)
    server.clock.advance(61_000)
    expect(await refusal('old_di', "di's")).toBeUndefined()
  })

  test('hashes wait for the plugin, and outlast a busy port, a restart of Mumble and the end of a server', async () => {
    const world = await startWithMumble(program, { acceptImportedPasswords: false })
    const { mumble } = world
    const first = await startServer()
    await importRows(first, exportWith('ada', 'bo', 'cy'))
    await first.admin.mutate('deleteUser', { userId: '13' })
    const { refusal, waitForAuthenticator, listHashes } = observe({ app: first.app, mumble })
    expect(await listHashes()).toEqual(['old_ada', 'old_bo'])
    const start = (settings = {}) =>
      startServer({
        databaseUrl: first.databaseUrl,
        config: { plugins: [mumblePlugin({ ...mumble.settings, ...settings })] },
      })

    const occupant = createServer().listen(0, '127.0.0.1')
    onTestFinished(() => void occupant.close())
    await once(occupant, 'listening')
    const blocked = await start({ authenticatorPort: (occupant.address() as any).port })
    await expect
      .poll(async () => (await blocked.admin.query('{ health { name message } }')).health.at(-1), WAIT)
      .toEqual({ name: 'imported passwords', message: expect.stringContaining('EADDRINUSE') })

    const second = await start()
    await blocked.stop()
    await waitForAuthenticator('old_ada')
    await mumble.stop()
    await mumble.start()
    await waitForAuthenticator('old_ada')
    expect(await refusal('old_ada', "ada's")).toBeUndefined()
    await waitUntilSynced(second)
  })

  describeWithShared('and an export of the common apps', (shared) => {
    test('the passwords that Alliance Auth has hashed work', async () => {
      const folder = join(shared, 'allianceauth/apps')
      const { mumble_passwords: passwords, users } = JSON.parse(
        readFileSync(join(folder, 'expected.json'), 'utf8'),
      )
      const server = await startWithMumble(program, { extraNameCharacters: " '" }, { username: '.+' })
      const { refusal, waitForAuthenticator } = observe(server)
      await importAllianceAuth(server.app, createReadStream(join(folder, 'dump.json')))
      await waitForAuthenticator('Garrow_Kade')
      for (const [name, password] of Object.entries(passwords))
        expect(await refusal(name, password)).toBeUndefined()
      const names = Object.keys(passwords).map((name) => users[name].service_names.mumble)
      expect(await server.registered()).toEqual(['SuperUser', ...names])
      await expect
        .poll(() => server.groups(), WAIT)
        .toMatchObject({ Blue: [names[0]], Member: names.slice(1).toSorted() })
    })
  })
})
