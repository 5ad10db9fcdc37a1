import { once } from 'node:events'
import { connect, createServer, type AddressInfo, type Socket } from 'node:net'
import { expect, onTestFinished, test } from 'vitest'
import { describeWithProgram } from '../../support/needs.ts'
import { HIDDEN, PASSWORD } from '../../support/slapd.ts'
import { manualTimeout, NEVER_MS } from '../../support/timeouts.ts'
import { createLdapBackend, scratchSlapd } from './support.ts'

/** Stands in front of a server, to count connections, read what is sent, and fall silent. */
async function relayTo(uri: string) {
  const relay = { uri: '', sockets: [] as Socket[], sent: '', isSilent: false, onIgnored() {} }
  const server = createServer((near) => {
    const far = connect(Number(new URL(uri).port), '127.0.0.1')
    relay.sockets.push(near)
    near.on('data', (data) => {
      relay.sent += data.toString('latin1')
      if (relay.isSilent) relay.onIgnored()
      else far.write(data)
    })
    far.pipe(near)
    for (const socket of [near, far]) {
      socket.on('error', () => {}).on('close', () => [near, far].map((each) => each.destroy()))
    }
  }).listen(0, '127.0.0.1')
  await once(server, 'listening')
  onTestFinished(() => void server.close())
  relay.uri = `ldap://127.0.0.1:${(server.address() as AddressInfo).port}`
  return relay
}

describeWithProgram('slapd', 'connections to a directory', (program) => {
  test('ldaps and StartTLS trust only the given CA, and only for the right host', async () => {
    const slapd = await scratchSlapd(program)
    await slapd.addPerson('ada')
    for (const serverUri of [slapd.uri, slapd.ldapsUri]) {
      const logIn = (settings = {}) => createLdapBackend(slapd, { serverUri, ...settings }).logIn('ada')
      expect(await logIn()).toMatchObject({ username: 'ada' })
      await expect(logIn({ ca: undefined })).rejects.toThrow('certificate')
      await expect(logIn({ connectionOptions: { tls: { servername: 'other.test' } } })).rejects.toThrow(
        'other.test',
      )
    }
    expect(await createLdapBackend(slapd, { startTls: false, ca: undefined }).logIn('ada')).toMatchObject({
      username: 'ada',
    })
  })

  test('connections are shared, and after a drop are encrypted and bound again', async () => {
    const slapd = await scratchSlapd(program)
    await slapd.addPerson('ada', {}, HIDDEN)
    const relay = await relayTo(slapd.uri)
    const { logIn } = createLdapBackend(slapd, {
      serverUri: relay.uri,
      userSearch: { base: HIDDEN, filter: '(uid=%(user)s)' },
      connectionOptions: { poolSize: 2 },
    })
    const passwords = Array.from({ length: 20 }, (_, index) => (index % 2 ? PASSWORD : 'wrong'))
    const answers = await Promise.all(passwords.map((password) => logIn('ada', password)))
    expect(answers.map(Boolean)).toEqual(passwords.map((password) => password === PASSWORD))
    expect(relay.sockets).toHaveLength(4)

    for (const socket of relay.sockets) socket.resetAndDestroy()
    expect(await logIn('ada')).toMatchObject({ username: 'ada' })
    await slapd.stop()
    await expect(logIn('ada')).rejects.toThrow('does not answer')
    await slapd.start()
    expect(await logIn('ada')).toMatchObject({ username: 'ada' })
    expect(relay.sent).not.toContain(PASSWORD)
  })

  test('a silent server is passed over, and asked first again after a rest', async () => {
    const slapd = await scratchSlapd(program)
    await slapd.addPerson('ada')
    const relay = await relayTo(slapd.uri)
    const timeout = manualTimeout()
    relay.isSilent = true
    relay.onIgnored = () => timeout.expire('first')
    const { logIn, clock, health } = createLdapBackend(slapd, {
      serverUri: `${relay.uri} ${slapd.ldapsUri}`,
      connectionOptions: { connectTimeoutMs: timeout.ms, operationTimeoutMs: NEVER_MS },
    })
    expect(await logIn('ada')).toMatchObject({ username: 'ada' })
    await logIn('ada')
    expect(relay.sockets).toHaveLength(1)
    expect(await health()).toMatchObject([{ name: relay.uri, isHealthy: false }, { isHealthy: true }])

    relay.isSilent = false
    clock.advance(30_000)
    await logIn('ada')
    expect(relay.sockets).toHaveLength(4)
  })

  test('the health check names a wrong password, and a base that is not there', async () => {
    const slapd = await scratchSlapd(program)
    const check = async (settings = {}) => (await createLdapBackend(slapd, settings).health())[0]
    const fault = (text: string) => ({ isHealthy: false, message: expect.stringContaining(text) })

    expect(await check()).toMatchObject({ isHealthy: true })
    expect(await check({ bindPassword: 'wrong' })).toMatchObject(fault('It refuses bindDn'))
    const userSearch = { base: 'ou=misspelt,dc=example,dc=org', filter: '(uid=%(user)s)' }
    expect(await check({ userSearch })).toMatchObject(fault('under "ou=misspelt'))
  })

  test('a function chooses the server, and only that server can say that somebody is gone', async () => {
    const [main, branch] = await Promise.all([scratchSlapd(program), scratchSlapd(program)])
    await main.addPerson('ada')
    await branch.addPerson('bob')
    const { logIn, getUser } = createLdapBackend(main, {
      ca: main.ca + branch.ca,
      serverUri: (request) => (request?.address === '127.0.0.2' ? branch.uri : [main.uri]),
    })
    expect(await logIn('bob')).toBeNull()
    const bob = await logIn('bob', PASSWORD, { address: '127.0.0.2' })
    await expect(getUser(bob)).rejects.toThrow(`Only ${branch.uri} can tell`)
  })

  test('a wrong bindPassword is an outage, of which ldap_error is told', async () => {
    const slapd = await scratchSlapd(program)
    const failures: object[] = []
    const { logIn, logs } = createLdapBackend(slapd, {
      bindPassword: 'wrong',
      hooks: {
        ldap_error(failure) {
          failures.push(failure)
          throw new Error('A fault in the hook')
        },
      },
    })
    await expect(logIn('Ada')).rejects.toThrow('refuses bindDn')
    expect(failures).toEqual([{ during: 'authenticate', username: 'ada', error: expect.any(Error) }])
    expect(logs).toEqual(['The hook ldap_error failed'])
  })
})
