import { Webhook } from 'standardwebhooks'
import { expect } from 'vitest'
import type { Client } from '../support/client.ts'
import { createCommunityBuilder } from '../support/community.ts'
import { startServer, testClock } from '../support/server.ts'
import { startWebServer } from '../support/web-server.ts'

export const MANAGE = 'webhook_endpoints.manage'

/** Starts Muster and a receiver. The receiver's answer for each path is 204, unless `answers` has another. */
export async function startWithReceiver(config: object = {}) {
  const answers = new Map<string, (response: any) => unknown>()
  const receiver = await startWebServer(({ url }, response) =>
    answers.has(url!) ? answers.get(url!)!(response) : response.writeHead(204).end(),
  )
  // The library compares a message's time with the real clock.
  const clock = testClock(new Date().toISOString())
  const settings = { ...config, webhooks: { allowedOrigins: [receiver.url], ...(config as any).webhooks } }
  const server = await startServer({ clock, config: settings })
  const { admin, app } = server

  async function createEndpoint(
    name: string,
    eventTypes: string[],
    { client = admin, ...fields }: { client?: Client; groupIds?: string[] } = {},
  ) {
    const path = `/${name}?key=url-secret`
    const input = { name, url: receiver.url + path, eventTypes, ...fields }
    const { issued } = await client.mutate(
      'createWebhookEndpoint',
      input,
      'issued { secret endpoint { id } }',
    )
    const { id } = issued.endpoint
    const requests = () => receiver.requests.filter(({ url }) => url === path)
    return {
      id,
      secret: issued.secret as string,
      requests,
      bodies: () => requests().map(({ body }) => JSON.parse(body)),
      usernames: () => requests().map(({ body }) => JSON.parse(body).data.user.username),
      answer: (status: number, headers = {}) =>
        answers.set(path, (response) => response.writeHead(status, headers).end()),
      answerWith: (answer: (response: any) => unknown) => answers.set(path, answer),
      read: async (selection: string) =>
        (await admin.query(`{ webhookEndpoint(id: ${id}) { ${selection} } }`)).webhookEndpoint,
      update: (changes: object, by = admin) => by.mutate('updateWebhookEndpoint', { id, ...changes }),
    }
  }

  /** Waits until these endpoints have nothing to send at the server's current time. */
  const settle = (...endpoints: { id: string }[]) =>
    expect
      .poll(
        () => (
          app.poller.wake(),
          app.db.query(
            `SELECT FROM webhook_endpoints WHERE id = ANY($2) AND is_enabled
               AND position < (SELECT max(id) FROM events) AND coalesce(next_attempt_at <= $1, true)`,
            [app.now(), endpoints.map(({ id }) => id)],
          )
        ),
        { interval: 10 },
      )
      .toEqual([])

  const alerts = () =>
    app.db.prisma.notification.findMany({
      where: { kind: { startsWith: 'webhook_' } },
      orderBy: { id: 'asc' },
    })
  return {
    ...server,
    settings,
    receiver,
    community: createCommunityBuilder(server),
    createEndpoint,
    settle,
    alerts,
  }
}

/** Checks a request with the library of the Standard Webhooks project, and returns its body. */
export const verify = (secret: string, { body, headers }: any): any =>
  new Webhook(secret).verify(body, headers)
