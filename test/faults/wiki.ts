import { setTimeout as sleep } from 'node:timers/promises'
import { startWebServer } from '../support/web-server.ts'
import type { SeededRandom } from './random.ts'

/** A service in the test's own process, which no fault touches. Now and then it is slower than a takeover. */
export async function startWiki(random: SeededRandom) {
  const groupsByUsername = new Map<string, string[]>()
  let busy = 0
  const { url, requests } = await startWebServer(async ({ method, url: path, body }, response) => {
    busy++
    await sleep(random.below(25) === 0 ? 2000 : random.below(20))
    busy--
    // Nothing can correct a call that takes effect long after its caller has died. See docs/faults.md.
    if (response.destroyed) return
    const username = path!.slice(1)
    if (method !== 'PUT' && !groupsByUsername.has(username)) response.writeHead(404)
    else if (method === 'DELETE') groupsByUsername.delete(username)
    else
      groupsByUsername.set(
        username,
        method === 'PATCH' ? JSON.parse(body) : (groupsByUsername.get(username) ?? []),
      )
    response.end()
  })
  return { url, requests, groupsByUsername, isBusy: () => busy > 0 }
}
