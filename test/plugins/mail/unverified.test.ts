import { expect, test } from 'vitest'
import { mail } from '../../../plugins/mail/index.ts'
import { composeMessage } from '../../../plugins/mail/message.ts'
import { settingsSchema } from '../../../plugins/mail/settings.ts'
import { waitUntilJobsComplete } from '../../plugin-api/queue.ts'
import { PASSWORD } from '../../self-service/support.ts'
import { startServer } from '../../support/server.ts'
import { startHttpListener, startSmtpListener } from './listeners.ts'

const LURE = 'win-isk'
const NAMES = { username: `www.${LURE}.example`, firstName: `Visit ${LURE}`, lastName: `${LURE} now` }
const UNVERIFIED = ['activate_email', 'verify_email', 'activate_phone', 'verify_phone'] as const
const ALL_VARIABLES = '{{username}}|{{firstName}}|{{lastName}}|{{address}}|{{link}}'

test.each(['en', 'ru', LURE])(
  'the default messages in "%s" repeat nothing that a stranger typed',
  (language) => {
    const settings = settingsSchema.parse({ smtp: { host: '127.0.0.1', from: 'auth@example.org' } })
    const message: any = {
      user: { ...NAMES, language },
      address: `bo+${LURE}@example.org`,
      link: 'https://auth.example.org/',
      expiresAt: new Date(),
    }
    for (const name of UNVERIFIED) {
      const { subject, text, html } = composeMessage(settings, name, message)
      expect(subject + text + html).not.toMatch(/win-isk|\.\.\./)
      expect(text).toContain(message.link)
    }
  },
)

test.each([true, false])(
  'custom templates give neutral text until an address is verified (activation: %s)',
  async (activation) => {
    const [mails, texts] = [await startSmtpListener(), await startHttpListener()]
    const sms = { text: ALL_VARIABLES }
    const email = { ...sms, subject: 'For {{username}}', html: `<p>${ALL_VARIABLES}</p>` }
    const plugin = mail({
      smtp: mails.smtp,
      sms: { url: texts.url, body: { to: '{{phone}}', text: '{{text}}' } },
      templates: {
        en: {
          activate_email: email,
          verify_email: email,
          reset_password_email: email,
          activate_phone: sms,
          verify_phone: sms,
        },
      },
    })
    const { app, url, anonymous } = await startServer({
      config: { plugins: [plugin], accounts: { registration: { open: true, activation } } },
    })
    const [client, address, phone] = [anonymous(), `bo+${LURE}@example.org`, '+12025550143']
    await client.mutate('register', { ...NAMES, email: address, phone, password: PASSWORD })
    const token = /token=(\S+)/.exec((await mails.take(1))[0].text)![1]
    if (activation) {
      await client.mutate('resendActivation', { identifier: address })
      await mails.take(2)
      await client.mutate('activateAccount', { token, password: PASSWORD })
    } else await client.mutate('verifyContact', { token, password: PASSWORD })
    await client.mutate('login', { identifier: address, password: PASSWORD })
    await client.mutate('addEmail', { email: `cy+${LURE}@example.org`, currentPassword: PASSWORD })
    const { me } = await client.query('{ me { emails { id } } }')
    await client.mutate('resendVerification', { id: me.emails.at(-1).id })
    await waitUntilJobsComplete(app, 'links/mail')

    expect(mails.messages).toHaveLength(activation ? 4 : 3)
    for (const { subject, text, html, to, headers } of mails.messages.splice(0)) {
      expect(subject).toBe('For ...')
      for (const body of [text, html]) expect(body).toContain(`...|...|...|...|${url}/`)
      expect(to[0].name).toBe('')
      expect(JSON.stringify([text, html, headers.filter(({ key }) => key !== 'to')])).not.toContain(LURE)
    }
    expect(new URLSearchParams(texts.requests[0].body).get('text')).toContain(`...|...|...|${phone}|${url}/`)

    await client.mutate('requestPasswordReset', { identifier: address })
    expect((await mails.take(1))[0].text).toContain([...Object.values(NAMES), address].join('|'))
  },
)
