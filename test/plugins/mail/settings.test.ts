import { expect, test } from 'vitest'
import { mail } from '../../../plugins/mail/index.ts'

const smtp = { host: '127.0.0.1', from: 'auth@example.org' }
const sms = { url: 'http://127.0.0.1/send', body: { to: '{{phone}}', text: '{{text}}' } }
const withTemplate = (template: object) => ({ smtp, templates: { en: { verify_email: template } } })

test.each<[any, string]>([
  [{}, 'settings: Expected smtp, sms or both'],
  [{ smtp: { ...smtp, from: 'Auth' } }, 'smtp.from: Expected an address'],
  [{ smtp: { ...smtp, username: 'muster' } }, 'smtp: Expected both username and password'],
  [{ smtp: { ...smtp, clientName: 'my host' } }, 'smtp.clientName: Expected a host name'],
  [{ smtp: { ...smtp, pasword: 'x' } }, 'pasword'],
  [withTemplate({ subject: 'Hi {{usrname}}' }), 'templates.en.verify_email.subject: There is no {{usrname}}'],
  [withTemplate({ html: '<p>Welcome</p>' }), 'templates.en.verify_email.html: Expected {{link}}'],
  [{ sms: { ...sms, url: 'ftp://127.0.0.1' } }, 'sms.url: Expected an http or https URL'],
  [{ sms: { ...sms, url: 'http://me:key@127.0.0.1' } }, 'sms.url: Put the credentials'],
  [{ sms: { ...sms, headers: { Key: 'a\nb' } } }, 'sms.headers.Key: Expected one line'],
  [{ sms: { ...sms, body: { text: '{{text}}' } } }, 'sms.body: Expected {{phone}}'],
  [{ sms: { ...sms, body: { to: ['{{phone}}'], text: '{{text}}' } } }, 'sms.body: A form holds only plain'],
])('a mistake in the settings is named: %#', (settings, message) => {
  expect(() => mail(settings)).toThrow(message)
})
