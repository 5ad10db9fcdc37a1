import { writeFile } from 'node:fs/promises'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { command } from '../../plugins/command/index.ts'
import { probeSso } from '../../plugins/eve/sso.ts'
import { fogbugz } from '../../plugins/fogbugz/index.ts'
import { httpAuth } from '../../plugins/http-auth/index.ts'
import { probeSmsProvider } from '../../plugins/mail/sms.ts'
import { startFakeEve } from '../support/eve.ts'
import { scratchFolder } from '../support/scratch.ts'
import { testClock } from '../support/server.ts'
import { startWebServer } from '../support/web-server.ts'
import { startFakeFogbugz } from './fogbugz/fake-fogbugz.ts'
import { getHealthFailure } from './health-check.ts'

test('the provider of texts must take connections, and gets no request', async () => {
  const provider = await startWebServer((_request, response) => response.end())
  const reach = () => probeSmsProvider({ url: provider.url } as any, new AbortController().signal)
  expect(await reach()).toMatch('takes connections')
  provider.stop()
  await expect(reach()).rejects.toThrow('Cannot reach the provider')
  expect(provider.requests).toEqual([])
})

test('HTTP auth expects a page that takes Basic credentials', async () => {
  let challenge: string | string[] = ''
  const { url } = await startWebServer((_request, response) =>
    response.writeHead(401, { 'www-authenticate': challenge }).end(),
  )
  for (challenge of ['Basic realm="x"', ['Negotiate', 'basic']])
    expect(await getHealthFailure(httpAuth({ url }))).toBeUndefined()
  for (challenge of ['Negotiate', 'Digest realm="Members, Basic plan"'])
    expect(await getHealthFailure(httpAuth({ url }))).toMatch('another kind of login')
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
  await writeFile(program, 'exit 1', { mode: 0o600 })
  expect(await getHealthFailure(command({ program }))).toMatch('may not run')
})

test('a script must have content, and its interpreter must be there', async () => {
  const folder = await scratchFolder()
  const program = join(folder, 'check')
  async function check(script: string, settings = {}) {
    await writeFile(program, script, { mode: 0o700 })
    return getHealthFailure(command({ program, ...settings }))
  }
  for (const line of ['#!/bin/sh -e', '#! /usr/bin/env sh', '#!/usr/bin/env -S sh -e'])
    expect(await check(`${line}\nexit 1\n`)).toBeUndefined()
  expect(await check('')).toMatch('would accept any password')
  expect(await check(`#!${folder}/python\n`)).toMatch('python", which cannot be run')
  expect(await check('#!/bin/sh\r\nexit 1\r\n')).toMatch(String.raw`"/bin/sh\r"`)
  expect(await check('#!/usr/bin/env sh\n', { env: { PATH: folder } })).toMatch('needs "sh"')
  expect(await check('exit 1', { args: [join(folder, 'gone.py')] })).toMatch('Check the setting args')
})

test('FogBugz must describe its API, and the API must answer', async () => {
  const { settings, url, overrides } = await startFakeFogbugz([])
  expect(await getHealthFailure(fogbugz(settings))).toBeUndefined()
  expect(await getHealthFailure(fogbugz({ server: url }))).toMatch('HTTP 404')
  overrides.logoff = { status: 500, body: 'The database is down' }
  expect(await getHealthFailure(fogbugz(settings))).toMatch('HTTP 500')
})

test("EVE's login must hand out its keys", async () => {
  const { settings } = await startFakeEve(testClock())
  const other = await startWebServer((_request, response) => response.writeHead(503).end())
  const reach = (more = {}) => probeSso({ ...settings, ...more } as any, new AbortController().signal)
  expect(await reach()).toMatch('answers')
  await expect(reach({ ssoUrl: other.url })).rejects.toThrow('answered 503')
  const useless = await startWebServer((_request, response) => response.end('{"keys":[{"kty":"oct"}]}'))
  await expect(reach({ ssoUrl: useless.url })).rejects.toThrow('without its keys')
  other.stop()
  await expect(reach({ ssoUrl: other.url })).rejects.toThrow('Cannot reach')
})
