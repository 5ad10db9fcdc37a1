import { once } from 'node:events'
import { createServer, type ServerResponse } from 'node:http'
import { json } from 'node:stream/consumers'
import { onTestFinished } from 'vitest'
import { z } from 'zod'
import { listeningPort } from '../../server/platform/network.ts'

const field = z.strictObject({
  name: z.string().min(1).max(256),
  value: z.string().min(1).max(1024),
  inline: z.boolean(),
})

const message = z.strictObject({
  content: z.string().min(1).max(2000).optional(),
  embeds: z
    .array(
      z.strictObject({
        title: z.string().min(1).max(256),
        fields: z.array(field).max(25),
        timestamp: z.iso.datetime(),
      }),
    )
    .max(10)
    .refine((embeds) => JSON.stringify(embeds).length <= 6000),
  allowed_mentions: z.strictObject({
    parse: z.tuple([]),
    roles: z.array(z.string().regex(/^\d+$/)).max(100),
  }),
})

type Reply = (response: ServerResponse) => void

/**
 * Starts a fake of Discord's webhooks. It refuses a message that breaks Discord's limits, a client that does not
 * name itself as Discord asks, and an address without the current version.
 */
export async function startFakeDiscordWebhooks() {
  const hooks = new Map<string, { requests: number; queries: string[]; posted: any[]; replies: Reply[] }>()
  const server = createServer((request, response) => {
    void json(request).then((body) => {
      const { pathname, search, searchParams } = new URL(request.url!, 'http://127.0.0.1')
      const hook = hooks.get(pathname.replace(/^\/api\/v10\//, '/api/'))
      if (!hook) return replyWithStatus(404, {}, { code: 0 })(response)
      hook.requests += 1
      hook.queries.push(search)
      if (!/^DiscordBot \(\S+, \S+\)/.test(request.headers['user-agent'] ?? ''))
        return replyWithStatus(403, {}, { code: 40_333 })(response)
      const isJsonPost = request.method === 'POST' && request.headers['content-type'] === 'application/json'
      if (!pathname.startsWith('/api/v10/') || !isJsonPost || !message.safeParse(body).success)
        return void response.writeHead(400).end()
      const reply = hook.replies.shift()
      if (reply) return reply(response)
      hook.posted.push(body)
      if (searchParams.get('wait') === 'true')
        replyWithStatus(200, {}, { id: '912345678901234567' })(response)
      else response.writeHead(204).end()
    })
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  onTestFinished(() => server.close().closeAllConnections())
  const origin = `http://127.0.0.1:${listeningPort(server)}`

  return {
    origin,
    /** A webhook that gives these replies first, and then accepts. */
    hook(...replies: Reply[]) {
      const path = `/api/webhooks/${hooks.size + 1}/hush-hush`
      const hook = { url: origin + path, requests: 0, queries: [] as string[], posted: [] as any[], replies }
      hooks.set(path, hook)
      return hook
    },
  }
}

export const replyWithStatus =
  (code: number, headers = {}, body = {}): Reply =>
  (response) =>
    void response.writeHead(code, headers).end(JSON.stringify(body))

export const neverReply: Reply = () => undefined
