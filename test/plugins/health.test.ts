import { writeFile } from 'node:fs/promises'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { command } from '../../plugins/command/index.ts'
import { probeSso } from '../../plugins/eve/sso.ts'
import { fogbugz } from '../../plugins/fogbugz/index.ts'
import { httpAuth } from '../../plugins/http-auth/index.ts'
import { mail } from '../../plugins/mail/index.ts'
import { startFakeEve } from '../support/eve.ts'
import { scratchFolder } from '../support/scratch.ts'
import { testClock } from '../support/server.ts'
import { startWebServer } from '../support/web-server.ts'
import { startFakeFogbugz } from './fogbugz/fake-fogbugz.ts'
import { getHealthFailure } from './health-check.ts'
import { reply, startSmtpListener } from './mail/listeners.ts'

test('mail tries the login and reaches the provider of texts, and sends nothing', async () => {
  const { smtp, messages } = await startSmtpListener({
    allowInsecureAuth: true,
    onAuth: ({ password }, _session, done) =>
      password === 'sesame' ? done(null, { user: 'muster' }) : done(reply(535, 'No')),
  })
  const withPassword = (password: string) => mail({ smtp: { ...smtp, username: 'muster', password } })
  expect(await getHealthFailure(withPassword('sesame'))).toBeUndefined()
  expect(await getHealthFailure(withPassword('wrong'))).toMatch('Check username and password')
  expect(await getHealthFailure(mail({ smtp: { ...smtp, security: 'starttls' } }))).toMatch('security')

  const provider = await startWebServer((_request, response) => response.end())
  const texts = mail({ sms: { url: provider.url, body: { to: '{{phone}}', text: '{{text}}' } } })
  expect(await getHealthFailure(texts)).toBeUndefined()
  provider.stop()
  expect(await getHealthFailure(texts)).toMatch('Cannot reach the provider')
  expect([messages, provider.requests]).toEqual([[], []])
})

test('HTTP auth expects a page that refuses strangers', async () => {
  const site = await startWebServer(({ url }, response) => response.writeHead(Number(url!.slice(1))).end())
  const answering = (status: number) => getHealthFailure(httpAuth({ url: `${site.url}/${status}` }))
  expect(await answering(401)).toBeUndefined()
  expect(await answering(200)).toMatch('must refuse a request without credentials')
  expect(await answering(404)).toMatch('HTTP 404')
  site.stop()
  expect(await answering(401)).toMatch('Cannot reach')
})

test('the command must be a file that may be run', async () => {
  const program = join(await scratchFolder(), 'check')
  expect(await getHealthFailure(command({ program: process.execPath }))).toBeUndefined()
  expect(await getHealthFailure(command({ program }))).toMatch('There is no program')
  await writeFile(program, '', { mode: 0o600 })
  expect(await getHealthFailure(command({ program }))).toMatch('may not run')
})

test('FogBugz must describe its API', async () => {
  const { settings, url } = await startFakeFogbugz([])
  expect(await getHealthFailure(fogbugz(settings))).toBeUndefined()
  expect(await getHealthFailure(fogbugz({ server: url }))).toMatch('HTTP 404')
})

test("EVE's login must hand out its keys", async () => {
  const { settings } = await startFakeEve(testClock())
  const other = await startWebServer((_request, response) => response.writeHead(503).end())
  const reach = (more = {}) => probeSso({ ...settings, ...more } as any, new AbortController().signal)
  expect(await reach()).toMatch('answers')
  await expect(reach({ ssoUrl: other.url })).rejects.toThrow('answered 503')
  other.stop()
  await expect(reach({ ssoUrl: other.url })).rejects.toThrow('Cannot reach')
})
