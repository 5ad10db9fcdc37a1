import type { Client } from '../support/client.ts'
import { createSocketClient } from '../support/subscriptions.ts'

export const post = ({ url, headers }: Client, body: any, accept = 'application/graphql-response+json') =>
  fetch(`${url}/graphql`, {
    method: 'POST',
    headers: { 'content-type': 'application/json', accept, ...headers },
    body,
    duplex: 'half',
  })

/** The first error, or the closing of the socket, with which an operation is answered over a new WebSocket. */
export const getSocketError = (client: Client, payload: any) =>
  Array.fromAsync(createSocketClient(client).iterate(payload)).then(
    ([result]) => result!.errors?.[0],
    (error) => (Array.isArray(error) ? error[0] : { code: error.code, reason: error.reason }),
  )

/** The first error in the answers over HTTP, SSE and a WebSocket. */
export async function getErrorPerTransport(client: Client, query: string, variables?: object) {
  const body = JSON.stringify({ query, variables })
  const plain: any = await (await post(client, body)).json()
  const streamed = /^data: (.+)/m.exec(await (await post(client, body, 'text/event-stream')).text())![1]!
  return [
    plain.errors?.[0],
    JSON.parse(streamed).errors?.[0],
    await getSocketError(client, { query, variables }),
  ]
}
