import { once } from 'node:events'
import { createServer } from 'node:http'
import { expect, onTestFinished, test } from 'vitest'
import { parseConfig } from '../../server/config.ts'
import { listeningPort } from '../../server/platform/network.ts'
import { findWebhookUrlProblem, toDiscordAddress } from '../../server/webhooks/address.ts'
import { formatRunSummary } from '../../server/webhooks/message.ts'
import { postToWebhook } from '../../server/webhooks/post.ts'
import { replyWithStatus, startFakeDiscordWebhooks } from './fake-discord.ts'

const allowing = (...allowedOrigins: string[]) => parseConfig({ webhooks: { allowedOrigins } })

function post(url: string) {
  const run = {
    groupId: '1',
    groupName: 'Fleet',
    runId: '1',
    checked: 1,
    added: 1,
    removed: 0,
    held: 0,
    inGrace: 0,
  }
  const message = formatRunSummary(run, new Date(0), '')
  return postToWebhook(allowing(new URL(url).origin), url, message, new AbortController().signal)
}

test.for([
  ['https://discord.com/api/webhooks/1/a-B_c', '?wait=true'],
  ['https://discordapp.com/api/webhooks/1/a-B_c/', '?wait=true'],
  ['https://canary.discordapp.com/api/v6/webhooks/1/a-B_c#note', '?wait=true'],
  ['https://ptb.discord.com/api/webhooks/1/a-B_c/slack', '?wait=true'],
  ['https://discord.com/api/v10/webhooks/1/a-B_c?wait=false&thread_id=7&wait=0', '?wait=true&thread_id=7'],
])('%s is posted to at the current address', ([stored, query]) => {
  const config = parseConfig({})
  expect(findWebhookUrlProblem(config, stored!)).toBeUndefined()
  expect(toDiscordAddress(config, new URL(stored!))?.href).toBe(
    `https://discord.com/api/v10/webhooks/1/a-B_c${query}`,
  )
})

test('an address never leaves the allowed origins', () => {
  const config = allowing('https://discordapp.com')
  const path = '/api/webhooks/1/a'
  expect(toDiscordAddress(config, new URL(`https://discordapp.com${path}`))?.host).toBe('discordapp.com')
  expect(findWebhookUrlProblem(config, `https://discord.com${path}`)).toMatch(/allows only/)
  expect(findWebhookUrlProblem(parseConfig({}), `https://discord.com.example.org${path}`)).toMatch(
    /allows only/,
  )
  expect(findWebhookUrlProblem(parseConfig({}), `other://discord.com${path}`)).toMatch(/allows only/)
})

test('a post counts only if Discord returns the saved message', async () => {
  const hook = (await startFakeDiscordWebhooks()).hook(replyWithStatus(204), replyWithStatus(200))
  expect((await post(hook.url))?.reason).toBe(
    'The webhook answered with HTTP 204, but not with the saved message.',
  )
  expect((await post(hook.url))?.reason).toMatch(/HTTP 200, but not/)
  expect(await post(`${hook.url}?thread_id=7`)).toBeUndefined()
  expect(hook.queries).toEqual(['?wait=true', '?wait=true', '?thread_id=7&wait=true'])
  expect(hook.posted).toHaveLength(1)
})

test("a server that is not Discord's gets the address as it was entered, and need not return the message", async () => {
  const known = ['/hooks/abc?channel=ops', '/api/webhooks/1/token']
  const posted: string[] = []
  const server = createServer(({ url = '' }, response) => {
    if (known.includes(url)) posted.push(url)
    response.writeHead(known.includes(url) ? 200 : 404).end('ok')
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  onTestFinished(() => server.close().closeAllConnections())
  const origin = `http://127.0.0.1:${listeningPort(server)}`

  for (const path of known) expect(await post(origin + path)).toBeUndefined()
  expect(posted).toEqual(known)
  expect(await post(`${origin}/api/webhooks/2/token`)).toMatchObject({ isGone: true })
})
