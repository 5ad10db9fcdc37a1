import { once } from 'node:events'
import { createServer } from 'node:http'
import { text } from 'node:stream/consumers'
import { onTestFinished } from 'vitest'
import { createFakeEsi } from './eve/esi.ts'
import { createFakeSso } from './eve/sso.ts'
import { createUniverse, type Call, type Reply } from './eve/universe.ts'

type Defer = (close: () => void) => void

async function listen(answer: (call: Call) => Reply | Promise<Reply>, defer: Defer): Promise<string> {
  const server = createServer((request, response) => {
    void (async () => {
      const { pathname: path, searchParams: query } = new URL(request.url!, 'http://127.0.0.1')
      const { method = '', headers } = request
      const reply = await answer({ method, path, query, headers, body: await text(request) })
      if (reply === 'hang') return
      if (reply === 'drop') return void response.destroy()
      response.writeHead(reply.status, { 'content-type': 'application/json', ...reply.headers })
      response.end(reply.text ?? JSON.stringify(reply.body))
    })()
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  defer(() => server.close().closeAllConnections())
  return `http://127.0.0.1:${(server.address() as any).port}`
}

/** Starts fakes of EVE's login and ESI on loopback, for the current test. Pass the server's clock. */
export async function startFakeEve(clock: { now(): Date }, defer: Defer = onTestFinished) {
  const universe = createUniverse()
  const sso = await createFakeSso(universe, clock)
  const esi = createFakeEsi(universe, sso, clock)
  const ssoUrl = await listen((call) => sso.answer(call), defer)
  const esiUrl = await listen((call) => esi.answer(call), defer)

  return {
    ...universe,
    sso,
    esi,
    /** The plugin's settings. The schedule is off, because a refresh by the real clock would hit a random test. */
    settings: {
      clientId: sso.clientId,
      contactEmail: 'ops@example.org',
      schedule: false as const,
      ssoUrl,
      esiUrl,
    },

    /** Picks a character at the login page, or with null cancels. Returns where the browser is sent back to. */
    async authorize(departure: string, characterId: string | null): Promise<string> {
      if (!departure.startsWith(`${ssoUrl}/`)) throw new Error(`The browser was sent to ${departure}`)
      const headers = { cookie: `character=${characterId ?? ''}` }
      const response = await fetch(departure, { redirect: 'manual', headers })
      if (response.status !== 302) throw new Error(`The login page refused: ${await response.text()}`)
      return response.headers.get('location')!
    },
  }
}
