import { once } from 'node:events'
import { createServer, type AddressInfo, type Socket } from 'node:net'
import { createServer as createTlsServer } from 'node:tls'
import { expect, onTestFinished, test } from 'vitest'
import { imap } from '../../../plugins/imap/index.ts'
import { startLoginServer } from '../../login/login-server.ts'
import { createCertificates } from '../../support/certificates.ts'
import { getHealthFailure } from '../health-check.ts'

/** A server that greets so, and then agrees to every command. */
async function startAcceptingServer(greeting: string, tls?: object) {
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
  const { ca, ...keys } = await createCertificates()
  const plain = await startAcceptingServer('* OK [CAPABILITY IMAP4rev1] Hello\r\n')
  const open = await startAcceptingServer('* PREAUTH [CAPABILITY IMAP4rev1] Come in\r\n', keys)
  const silent = await startAcceptingServer('', keys)
  const { outcome, lastFailure } = await startLoginServer(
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

test('the health check needs a way to send a password', async () => {
  const { ca, ...keys } = await createCertificates()
  async function check(capabilities: string) {
    const { at } = await startAcceptingServer(`* OK [CAPABILITY IMAP4rev1 ${capabilities}] Hello\r\n`, keys)
    return getHealthFailure(imap({ ...at, ca }))
  }
  expect(await check('AUTH=GSSAPI')).toBeUndefined()
  expect(await check('LOGINDISABLED AUTH=LOGIN')).toBeUndefined()
  expect(await check('LOGINDISABLED AUTH=XOAUTH2')).toMatch('offers no login by password')
})

test('a mistake in the settings is named', () => {
  const host = 'mail.example.org'
  expect(() => imap({ host: `${host}:993` })).toThrow(/host: Expected a host name/)
  expect(() => imap({ host, security: 'none' as any })).toThrow(/security: /)
  expect(() => imap({ host, ca: '/etc/ssl/ca.pem' })).toThrow(/ca: Expected the text of a PEM file/)
  expect(() => imap({ host, linkExisting: 'email' })).toThrow(/linkExisting: Without domains/)
})
