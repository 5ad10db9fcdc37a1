import { expect, test } from 'vitest'
import { canSendLink } from '../../../server/platform/plugins/hooks.ts'
import { reply, startSmtpListener } from './listeners.ts'
import { LINK, SECRET, startSender } from './sender.ts'

const byRecipient = (messages) => Object.fromEntries(messages.map((each) => [each.recipients.join(), each]))

test("each kind of link is mailed in the user's language, and never to a placeholder", async () => {
  const { smtp, messages } = await startSmtpListener({
    authOptional: false,
    allowInsecureAuth: true,
    onAuth: ({ username, password }, _session, done) => done(null, { user: `${username}:${password}` }),
  })
  const { app, send, waitUntilJobsComplete } = await startSender({
    siteName: 'Home',
    smtp: { ...smtp, username: 'muster', password: 'sesame', replyTo: 'help@example.org' },
  })

  await send('verify_email', 'verify@example.org')
  await send('verify_email', 'activate@example.org', { activates: true, language: 'de' })
  await send('reset_password_email', 'reset@example.org', { language: 'ru-RU' })
  await send('reset_password_email', 'ada-7@No-Email.invalid')
  await waitUntilJobsComplete()

  expect(messages).toHaveLength(3)
  expect(byRecipient(messages)).toMatchObject({
    'verify@example.org': {
      user: 'muster:sesame',
      from: { name: 'Auth', address: 'auth@example.org' },
      replyTo: [{ address: 'help@example.org' }],
      subject: 'Confirm your address on Home',
      text: expect.stringContaining(`\n${LINK}\n\nIt works once, until 2027-01-01 13:00 UTC.`),
      html: expect.stringContaining(`<a href="${LINK.replace('&', '&amp;')}">`),
    },
    'activate@example.org': { subject: 'Activate your account on Home' },
    'reset@example.org': {
      subject: 'Home: сброс пароля',
      text: expect.stringContaining('Здравствуйте, ada!'),
    },
  })
  expect([canSendLink(app, 'verify_email'), canSendLink(app, 'verify_phone')]).toEqual([true, false])
})

test('an operator overrides templates, in which names stay text', async () => {
  const { smtp, messages } = await startSmtpListener()
  const { send, waitUntilJobsComplete } = await startSender({
    smtp,
    language: 'de',
    templates: {
      de: { reset_password_email: { subject: 'Hallo {{firstName}}', text: '{{ firstName }} <3\n{{link}}' } },
      ru: { reset_password_email: { html: '<b title="{{lastName}}">{{link}}</b>' } },
    },
  })
  const firstName = '<i>{{link}}$&\r\nBcc: eve@example.org'

  await send('reset_password_email', 'site@example.org', { firstName, language: 'constructor' })
  await send('reset_password_email', 'ru@example.org', { lastName: `"><'`, language: 'ru' })
  await waitUntilJobsComplete()

  const { 'site@example.org': german, 'ru@example.org': russian } = byRecipient(messages)
  expect(german.subject).toBe('Hallo <i>{{link}}$& Bcc: eve@example.org')
  expect(german.bcc).toBeUndefined()
  expect(german.text.trim()).toBe(`<i>{{link}}$& Bcc: eve@example.org <3\n${LINK}`)
  expect(german.html).toContain('<p>&lt;i&gt;{{link}}$&amp; Bcc: eve@example.org &lt;3<br>')
  expect(russian.subject).toBe('Muster: сброс пароля')
  expect(russian.html).toContain('<b title="&quot;&gt;&lt;&#39;">')
})

test('a temporary refusal is tried again, a permanent one is not, and no log or record holds the link', async () => {
  let isBusy = true
  const { smtp, messages } = await startSmtpListener({
    onRcptTo: ({ address }, _session, done) =>
      done(address.startsWith('gone') ? reply(550, 'No such mailbox') : undefined),
    refuse({ to: [{ address }] }) {
      if (address.startsWith('spam')) return reply(554, `5.7.1 ${LINK} is listed`)
      if (!isBusy) return undefined
      isBusy = false
      return reply(451, `Still scanning ${SECRET}`)
    },
  })
  const { send, waitUntilJobsComplete, logs } = await startSender({ smtp })

  for (const name of ['busy', 'gone', 'spam']) await send('verify_email', `${name}@example.org`)
  const jobs = await waitUntilJobsComplete()

  expect(messages.map(({ recipients }) => recipients)).toEqual([['busy@example.org']])
  expect(jobs.map((job) => job.retry_count).toSorted()).toEqual([0, 0, 1])
  expect(logs.filter(({ level }) => level === 'error').map(({ reason }) => reason)).toEqual([
    expect.stringContaining('550 No such mailbox'),
    'The mail server answered 554 5.7.1',
  ])
  expect(JSON.stringify([logs, jobs])).not.toContain(SECRET)
})

test('by default nothing is sent without encryption, or to a server whose certificate is not trusted', async () => {
  const plain = await startSmtpListener()
  const selfSigned = await startSmtpListener({ disabledCommands: [] })

  for (const [{ smtp, messages }, reason] of [
    [plain, /STARTTLS/],
    [selfSigned, /certificate/],
  ] as const) {
    const { send, logs } = await startSender({ smtp: { ...smtp, security: undefined } })
    await send('verify_email', 'ada@example.org')
    await expect.poll(() => JSON.stringify(logs)).toMatch(reason)
    expect(messages).toEqual([])
  }
})
