import { once } from 'node:events'
import { createServer, type AddressInfo, type Socket } from 'node:net'
import { createServer as createTlsServer } from 'node:tls'
import { expect, onTestFinished, test } from 'vitest'
import { imap } from '../../../plugins/imap/index.ts'
import { logIn } from '../../login/directory.ts'
import { serverWith } from '../../login/outcome.ts'
import { makeCertificates } from '../../support/certificates.ts'
import { startDovecot } from '../../support/dovecot.ts'
import { describeWithProgram } from '../../support/needs.ts'

const ODD = 'пароль "with" \\ {5} odd: parts'

describeWithProgram('dovecot', 'with Dovecot', (program) => {
  test('each spelling of a mailbox opens one account, over TLS and STARTTLS', async () => {
    const users = {
      'ada@example.org': 'secret',
      'ada@example.net': ODD,
      'eve@example.com': 'secret',
      bob: 'secret',
    }
    const dovecot = await startDovecot(program, users)
    const server = await serverWith(
      imap({ ...dovecot.tls, domains: ['Example.org', 'example.net'] }),
      imap({ ...dovecot.starttls, name: 'by-name', domains: ['example.org'], loginWith: 'name' }),
      imap({ ...dovecot.starttls, name: 'bare' }),
    )
    const { outcome } = server

    const { user } = await logIn(server, 'ada', { backend: 'imap' }, 'email identities { externalId }')
    expect(user).toMatchObject({ email: 'ada@example.org', identities: [{ externalId: 'ada@example.org' }] })
    expect(await outcome('imap', ' ADA@example.ORG ')).toBe('ada')
    expect(await outcome('imap', 'ada@example.net', ODD)).toBe('ada@example.net')
    expect(await outcome('by-name', 'Bob@example.org')).toBe('bob')
    expect(await outcome('by-name', 'bob')).toBe('bob')
    expect(await outcome('bare', 'bob')).toBe('bob-2')

    expect(await outcome('imap', 'ada', 'wrong')).toBe('invalid_credentials')
    expect(await outcome('imap', 'nobody')).toBe('invalid_credentials')
    expect(await outcome('imap', 'ada', 'secret\0more')).toBe('invalid_credentials')
    expect(await outcome('imap', 'eve@example.com')).toBe('invalid_credentials')
    expect(await outcome('bare', 'eve@example.com')).toBe('invalid_credentials')

    await dovecot.stop()
    expect(await outcome('imap', 'ada')).toBe('backend_unavailable')
    for (const name of ['ada*admin', 'ada/bob', 'ada\r\nbob', 'ada@example.org@example.org'])
      expect(await outcome('imap', name), `${name} is not sent`).toBe('invalid_credentials')
  })

  test('a certificate that does not check out, or a failure behind the server, is an outage', async () => {
    const { tls, starttls } = await startDovecot(program, null)
    const { outcome, lastFailure, logs } = await serverWith(
      imap(tls),
      imap({ ...tls, name: 'no-ca', ca: undefined }),
      imap({ ...starttls, name: 'no-ca-starttls', ca: undefined }),
      imap({ ...tls, name: 'other-host', host: 'localhost' }),
    )

    for (const [backend, reason] of [
      ['imap', /UNAVAILABLE/],
      ['no-ca', /certificate/],
      ['no-ca-starttls', /certificate/],
      ['other-host', /does not match/],
    ] as const) {
      expect(await outcome(backend, 'ada', 'hunter2')).toBe('backend_unavailable')
      expect(lastFailure()).toMatch(reason)
    }
    expect(JSON.stringify(logs)).not.toContain('hunter2')
  })
})

/** A server that greets so, and then agrees to every command. */
async function agreeable(greeting: string, tls?: object) {
  const state = { heard: '', open: 0 }
  function talk(socket: Socket) {
    state.open++
    socket.on('close', () => state.open--).on('error', () => undefined)
    socket.setEncoding('utf8').write(greeting)
    socket.on('data', (line: string) => {
      state.heard += line
      socket.write(`${line.split(' ')[0]} OK Done\r\n`)
    })
  }
  const server = tls ? createTlsServer(tls, talk) : createServer(talk)
  await once(server.listen(0, '127.0.0.1'), 'listening')
  onTestFinished(() => void server.close())
  return { state, at: { host: '127.0.0.1', port: (server.address() as AddressInfo).port } }
}

test('a server without STARTTLS, one that asks for no password and one that is silent admit nobody', async () => {
  const { ca, ...keys } = await makeCertificates()
  const plain = await agreeable('* OK [CAPABILITY IMAP4rev1] Hello\r\n')
  const open = await agreeable('* PREAUTH [CAPABILITY IMAP4rev1] Come in\r\n', keys)
  const silent = await agreeable('', keys)
  const { outcome, lastFailure } = await serverWith(
    imap({ ...plain.at, name: 'plain', security: 'starttls' }),
    imap({ ...open.at, name: 'open', ca }),
    imap({ ...silent.at, name: 'silent', ca, timeoutMs: 200 }),
  )

  expect(await outcome('plain', 'ada')).toBe('backend_unavailable')
  expect(lastFailure()).toMatch(/STARTTLS/)
  expect(plain.state.heard).not.toMatch(/LOGIN|AUTHENTICATE/)
  expect(await outcome('open', 'ada')).toBe('backend_unavailable')
  expect(lastFailure()).toMatch(/without a password/)
  expect(await outcome('silent', 'ada')).toBe('backend_unavailable')
  await expect.poll(() => silent.state.open).toBe(0)
})

test('a mistake in the settings is named', () => {
  const host = 'mail.example.org'
  expect(() => imap({ host: `${host}:993` })).toThrow(/host: Expected a host name/)
  expect(() => imap({ host, security: 'none' as any })).toThrow(/security: /)
  expect(() => imap({ host, ca: '/etc/ssl/ca.pem' })).toThrow(/ca: Expected the text of a PEM file/)
  expect(() => imap({ host, linkExisting: 'email' })).toThrow(/linkExisting: Without domains/)
})
