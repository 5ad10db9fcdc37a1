import { expect, test } from 'vitest'
import { imap } from '../../../plugins/imap/index.ts'
import { logIn } from '../../login/directory.ts'
import { startLoginServer } from '../../login/login-server.ts'
import { startDovecot } from '../../support/dovecot.ts'
import { describeWithProgram } from '../../support/needs.ts'
import { getHealthFailure } from '../health-check.ts'

/** Any normalization or trimming would change this password. */
const ODD = 'пароль "with" \\ {5} odd: parts, ﬁ gru\u0308n '

describeWithProgram('dovecot', 'with Dovecot', (program) => {
  test('each spelling of a mailbox opens one account, over TLS and STARTTLS', async () => {
    const users = {
      'ada@example.org': 'secret',
      'ada@example.net': ODD,
      'eve@example.com': 'secret',
      bob: 'secret',
      'lena@xn--bcherei-n2a.example': 'secret',
    }
    const dovecot = await startDovecot(program, users)
    const server = await startLoginServer(
      imap({ ...dovecot.tls, domains: ['Example.org', 'example.net', 'xn--bcherei-n2a.example'] }),
      imap({ ...dovecot.starttls, name: 'by-name', domains: ['example.org'], loginWith: 'name' }),
      imap({ ...dovecot.starttls, name: 'bare' }),
    )
    const { outcome } = server

    const { user } = await logIn(server, 'ada', { backend: 'imap' }, 'email identities { externalId }')
    expect(user).toMatchObject({ email: 'ada@example.org', identities: [{ externalId: 'ada@example.org' }] })
    expect(await outcome('imap', ' ADA@example.ORG ')).toBe('ada')
    expect(await outcome('imap', 'ada@example.net', ODD)).toBe('ada@example.net')
    const lena = await outcome('imap', 'lena@xn--bcherei-n2a.example')
    expect(lena).toMatch(/^lena@/)
    expect(await outcome('imap', 'lena@Bücherei.example')).toBe(lena)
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
    const { outcome, lastFailure, logs } = await startLoginServer(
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

  test('a server without a password mechanism fails the health check, and a login there is an outage', async () => {
    const { tls, starttls } = await startDovecot(program, { ada: 'secret' }, 'auth_mechanisms = cram-md5\n')
    for (const settings of [tls, starttls])
      expect(await getHealthFailure(imap(settings))).toMatch('offers no login by password')
    const { outcome, lastFailure } = await startLoginServer(imap(tls))
    expect(await outcome('imap', 'ada')).toBe('backend_unavailable')
    expect(lastFailure()).toMatch('offers no login by password')
  })

  test('the health check needs a server that asks for a login behind a trusted certificate', async () => {
    const { tls, starttls } = await startDovecot(program, {})
    expect([await getHealthFailure(imap(tls)), await getHealthFailure(imap(starttls))]).toEqual([
      undefined,
      undefined,
    ])
    expect(await getHealthFailure(imap({ ...starttls, ca: undefined }))).toMatch('certificate')
  })
})
