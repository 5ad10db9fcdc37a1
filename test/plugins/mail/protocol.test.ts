import { expect, test } from 'vitest'
import { getClientName } from '../../../plugins/mail/client-name.ts'
import { settingsSchema } from '../../../plugins/mail/settings.ts'
import { probeMailServer, sendMail } from '../../../plugins/mail/smtp.ts'
import { createCertificates } from '../../support/certificates.ts'
import { reply, startSmtpListener } from './listeners.ts'

const { signal } = new AbortController()
const LOGIN = { username: 'muster', password: 'sesame' }
const parse = (smtp: object) => settingsSchema.parse({ smtp }).smtp!
const probe = (smtp: object) => probeMailServer(parse(smtp), signal)
const send = (smtp: object, to = 'ada@example.org') =>
  sendMail(parse(smtp), { to, subject: 'Grüße', text: 'Grüße', html: '<p>Grüße</p>' }, signal)

test.each([
  [{ from: 'auth@Example.org' }, 'example.org'],
  [{ from: '"ops@home" <auth@bücherei.example>' }, 'xn--bcherei-n2a.example'],
  [{ from: 'auth@example.org', clientName: '[192.0.2.1]' }, '[192.0.2.1]'],
  [{ from: 'auth@localhost' }, undefined],
  [{ from: 'auth@192.0.2.1' }, undefined],
])('with %j the greeting names %s', (settings, name) => {
  expect(getClientName(parse({ host: '127.0.0.1', ...settings }))).toBe(name)
})

test("the server is greeted with the sender's domain, or with the setting", async () => {
  const { smtp, messages } = await startSmtpListener()
  await send(smtp)
  await send({ ...smtp, clientName: 'out.example.net' })
  expect(messages.map(({ clientName }) => clientName)).toEqual(['example.org', 'out.example.net'])
})

test('a server without SMTPUTF8 gets only ASCII', async () => {
  const { smtp, messages, received } = await startSmtpListener({ hideSMTPUTF8: true })
  const international = {
    ...smtp,
    from: 'Bücherei <auth@bücherei.example>',
    replyTo: 'Zoë <help@bücherei.example>',
  }
  const refusal = { isPermanent: true, reason: expect.stringContaining('SMTPUTF8') }

  expect(await send(international, 'lena@bücherei.example')).toBeUndefined()
  expect(await send({ ...smtp, replyTo: 'zoë@example.org' })).toBeUndefined()
  expect(await send(smtp, 'zoë@example.org')).toMatchObject({ ...refusal, concernsRecipient: true })
  expect(await send({ ...smtp, from: 'Z <zoë@example.org>' })).toMatchObject({
    ...refusal,
    concernsRecipient: false,
  })
  await expect(probe({ ...smtp, from: 'zoë@example.org' })).rejects.toThrow('SMTPUTF8. Check from')
  await expect(probe({ ...smtp, replyTo: 'zoë@example.org' })).rejects.toThrow('Check replyTo')
  expect(await probe(international)).toMatch('accepts the sender')

  expect(messages.map(({ replyTo }) => replyTo?.[0].name)).toEqual(['Zoë', undefined])
  expect(received()).toContain('RCPT TO:<lena@xn--bcherei-n2a.example>')
  expect(received()).not.toMatch(/\P{ASCII}/u)
})

test('SMTPUTF8 is asked for exactly when a mailbox name needs it', async () => {
  const { smtp, received } = await startSmtpListener()
  expect(await send(smtp, 'zoë@example.org')).toBeUndefined()
  expect(await send({ ...smtp, from: 'zoë@example.org' })).toBeUndefined()
  expect(await send(smtp, 'lena@bücherei.example')).toBeUndefined()
  expect(received().match(/^MAIL FROM.*/gm)).toEqual([
    'MAIL FROM:<auth@example.org> SMTPUTF8 BODY=8BITMIME',
    'MAIL FROM:<zoë@example.org> SMTPUTF8 BODY=8BITMIME',
    'MAIL FROM:<auth@example.org>',
  ])
  expect(await probe({ ...smtp, from: 'zoë@example.org' })).toMatch('accepts the sender')
})

test('an address whose domain is not valid is refused for good, and no server sees it', async () => {
  const { smtp, received } = await startSmtpListener()
  for (const domain of ['example.org(www.win-isk.example)', 'example.org/win-isk', 'example.org（isk）'])
    expect(await send(smtp, `bo@${domain}`)).toMatchObject({ isPermanent: true, concernsRecipient: true })
  expect(received()).toBe('')
})

test('a server that offers no login fails the health check, and still gets mail', async () => {
  const { smtp } = await startSmtpListener({ disabledCommands: ['STARTTLS', 'AUTH'] })
  // The server repeats the client's name in its reply, where it must not be taken for the extension AUTH.
  const settings = { ...smtp, ...LOGIN, from: 'muster@auth.example.org' }
  await expect(probe(settings)).rejects.toThrow('offers no login')
  expect(await send(settings)).toBeUndefined()
})

test('the health check tries the login and the sender, and sends nothing', async () => {
  const { smtp, received } = await startSmtpListener({
    authOptional: false,
    allowInsecureAuth: true,
    onAuth: ({ password }, _session, done) =>
      password === 'sesame' ? done(null, { user: 'muster' }) : done(reply(535, 'No')),
    onMailFrom: ({ address }, _session, done) =>
      done(address.startsWith('auth') ? undefined : reply(553, 'Not yours')),
  })
  expect(await probe({ ...smtp, ...LOGIN })).toMatch('accepts the login and the sender')
  await expect(probe({ ...smtp, ...LOGIN, password: 'wrong' })).rejects.toThrow('Check username and password')
  await expect(probe(smtp)).rejects.toThrow('refuses the sender: 530')
  await expect(probe({ ...smtp, ...LOGIN, from: 'ceo@example.org' })).rejects.toThrow('553 Not yours')
  await expect(probe({ ...smtp, security: 'starttls' })).rejects.toThrow('security')
  expect(received()).not.toMatch(/RCPT|DATA/)
})

test.each(['starttls', 'tls'])('the login and the mail go through %s', async (security) => {
  const { ca, ...keys } = await createCertificates()
  const { smtp, messages } = await startSmtpListener({
    ...keys,
    secure: security === 'tls',
    disabledCommands: [],
    onAuth: ({ username }, _session, done) => done(null, { user: username }),
  })
  const settings = { ...smtp, ...LOGIN, security, ca }
  expect(await probe(settings)).toMatch('accepts the login')
  await send(settings)
  expect(messages).toMatchObject([{ user: 'muster', secure: true }])
})

test('a silent server is left when the signal aborts', async () => {
  const controller = new AbortController()
  const { promise: closed, resolve } = Promise.withResolvers()
  const { smtp } = await startSmtpListener({ onMailFrom: () => controller.abort(), onClose: resolve })
  await expect(probeMailServer(parse(smtp), controller.signal)).rejects.toThrow('aborted')
  await closed
})
