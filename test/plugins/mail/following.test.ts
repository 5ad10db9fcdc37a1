import { expect, test } from 'vitest'
import { mail } from '../../../plugins/mail/index.ts'
import { NEW_PASSWORD, PASSWORD } from '../../self-service/support.ts'
import { startServer } from '../../support/server.ts'
import { startSmtpListener } from './listeners.ts'

async function start({ activation = true, ...config }: any = {}) {
  const { smtp, take } = await startSmtpListener()
  const accounts = { registration: { open: true, activation } }
  const server = await startServer({
    config: { plugins: [mail({ smtp })], accounts, disabledPlugins: ['console'], ...config },
  })
  const mailedLink = async (): Promise<string> => /^http\S+/m.exec((await take(1)).shift().text)![0]
  const logIn = (identifier: string, password: string) =>
    server.anonymous().refusal('login', { identifier, password })
  return { ...server, mailedLink, logIn }
}

async function visit(link: string, form?: Record<string, string>, headers = {}) {
  const response = await fetch(link, form && { method: 'POST', body: new URLSearchParams(form), headers })
  return { status: response.status, html: await response.text(), headers: response.headers }
}

const page = (status: number, text: string) => ({ status, html: expect.stringContaining(text) })

test('a newcomer activates their account and resets their password by following the mails', async () => {
  const { anonymous, mailedLink, logIn } = await start()
  await anonymous().mutate('register', { username: 'bo', email: 'bo@example.org', password: PASSWORD })

  const activation = await mailedLink()
  const form = await visit(activation)
  expect(form).toMatchObject(page(200, '<form method="post">'))
  expect(form.headers.get('content-security-policy')).toContain("default-src 'none'")
  expect(form.headers.get('referrer-policy')).toBe('no-referrer')
  expect(await visit(activation, { password: 'a guess' })).toMatchObject(page(400, 'password is wrong'))
  expect(await logIn('bo', PASSWORD)).toBeDefined()
  expect(await visit(activation, { password: PASSWORD })).toMatchObject(page(200, 'account is active'))
  expect(await logIn('bo', PASSWORD)).toBeUndefined()
  expect(await visit(activation)).toMatchObject(page(410, 'wrong, used or expired'))

  await anonymous().mutate('requestPasswordReset', { identifier: 'bo@example.org' })
  const reset = await mailedLink()
  const twice = { password: NEW_PASSWORD, passwordConfirmation: NEW_PASSWORD }
  expect(await visit(reset)).toMatchObject(page(200, 'name="passwordConfirmation"'))
  expect(await visit(reset, { password: NEW_PASSWORD })).toMatchObject(page(400, 'aria-invalid'))
  expect(await visit(reset, twice)).toMatchObject(page(200, 'password is set'))
  expect(await logIn('bo', NEW_PASSWORD)).toBeUndefined()
  expect((await visit(reset, twice)).status).toBe(410)
})

test("a member goes from a placeholder to a verified address by the mail, but not by a foreign page's form", async () => {
  const { anonymous, mailedLink } = await start({ activation: false })
  const bo = anonymous()
  const email = async () => (await bo.query('{ me { email } }')).me.email
  await bo.mutate('register', { username: 'bo', password: PASSWORD })
  await bo.mutate('login', { identifier: 'bo', password: PASSWORD })
  await bo.mutate('addEmail', { email: 'bo@example.org', currentPassword: PASSWORD })
  const link = await mailedLink()
  // Without a referrer, a browser gives the origin of a form as null.
  const from = (site: string) => ({ ...bo.headers, origin: 'null', 'sec-fetch-site': site })

  expect((await visit(link)).status).toBe(200)
  expect(await visit(link, {})).toMatchObject(page(400, 'Log in'))
  expect(await visit(link, {}, from('cross-site'))).toMatchObject(page(400, 'Log in'))
  expect(await email()).toMatch(/@no-email\.invalid$/)
  expect(await visit(link, {}, from('same-origin'))).toMatchObject(page(200, 'address is confirmed'))
  expect(await email()).toBe('bo@example.org')
})

test('the pages show names as text, throttle guesses and take only small forms', async () => {
  const { app, anonymous, mailedLink } = await start({ login: { perAccount: { attempts: 1 } } })
  await anonymous().mutate('register', { username: 'bo', email: 'bo@example.org', password: PASSWORD })
  await app.db.prisma.user.updateMany({ where: { username: 'bo' }, data: { username: '"><b>bo' } })
  const link = await mailedLink()

  expect(await visit(link)).toMatchObject(page(200, 'value="&quot;&gt;&lt;b&gt;bo"'))
  expect((await fetch(link, { method: 'PUT' })).status).toBe(405)
  expect((await visit(link, { password: 'x'.repeat(2 ** 20) })).status).toBe(413)
  await visit(link, { password: 'a guess' })
  expect(await visit(link, { password: PASSWORD })).toMatchObject(page(400, 'Too many'))
})
