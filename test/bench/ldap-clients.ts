// The clients of the login benchmark. They run in their own thread, so that they do not block the server's event loop.
import { Agent, request, type IncomingMessage } from 'node:http'
import { text } from 'node:stream/consumers'
import { parentPort, workerData } from 'node:worker_threads'
import { range } from 'es-toolkit'

const { url, password, users, clients, maxLogins, maxSeconds } = workerData
const agent = new Agent({ keepAlive: true })

// This avoids fetch, which would use much of the CPU time that the server needs.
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
    // Each client has its own address, as real users do, so each is throttled separately.
    const address = `127.0.0.${1 + (client % 254)}`
    while (count < maxLogins && elapsed() < maxSeconds) await logIn(`user${count++ % users}`, address)
  }),
)
// oxlint-disable-next-line unicorn/require-post-message-target-origin -- a thread's port has no origin
parentPort!.postMessage({ count, rate: count / elapsed() })
agent.destroy()
