// The clients of the login benchmark, in a thread of their own so that they do not take the server's turn.
import { Agent, request, type IncomingMessage } from 'node:http'
import { text } from 'node:stream/consumers'
import { parentPort, workerData } from 'node:worker_threads'
import { range } from 'es-toolkit'

const { url, password, users, clients, most, mostSeconds } = workerData
const agent = new Agent({ keepAlive: true })

// Not by fetch, which would take a good part of the processor that the server shares.
async function logIn(identifier: string, localAddress: string) {
  const query =
    'mutation ($input: LoginInput!) { login(input: $input) { user { username } errors { code } } }'
  const response = await new Promise<IncomingMessage>((resolve, reject) => {
    request(
      url,
      { method: 'POST', agent, localAddress, headers: { 'content-type': 'application/json' } },
      resolve,
    )
      .on('error', reject)
      .end(JSON.stringify({ query, variables: { input: { identifier, password } } }))
  })
  const body = await text(response)
  if (JSON.parse(body).data?.login.user?.username !== identifier) throw new Error(`A login failed: ${body}`)
}

const start = performance.now()
const elapsed = () => (performance.now() - start) / 1000
let count = 0
await Promise.all(
  range(clients).map(async (client) => {
    // Each from an address of its own, as people are, and so counted in a throttle of its own.
    const address = `127.0.0.${1 + (client % 254)}`
    while (count < most && elapsed() < mostSeconds) await logIn(`user${count++ % users}`, address)
  }),
)
// oxlint-disable-next-line unicorn/require-post-message-target-origin -- a thread's port has no origin
parentPort!.postMessage({ count, rate: count / elapsed() })
agent.destroy()
