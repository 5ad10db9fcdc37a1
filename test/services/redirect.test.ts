import { expect, test } from 'vitest'
import type { Client } from '../support/client.ts'
import { ACCESS, waitUntilSynced, createFakeService, statuses, startWithWiki } from './support.ts'

/** Its other site vouches for whoever a test names in `code`, and is never fetched. */
async function withRedirect(...names: string[]) {
  const wiki = createFakeService({
    activate: undefined,
    redirect: {
      begin: ({ callbackUrl, state }) =>
        `https://wiki.invalid/?${new URLSearchParams({ callbackUrl, state })}`,
      complete(parameters) {
        const username = parameters.get('code')!
        async function join(user) {
          wiki.calls.push(`join ${username} as ${user.nickname}`)
          await wiki.before('join')
        }
        return { username, externalId: `id of ${username}`, join }
      },
    },
  })
  const server = await startWithWiki(wiki)
  const users: any[] = []
  for (const name of names) users.push(await server.community.user(name, [], { permissions: [ACCESS] }))
  return { ...server, users }
}

/** Begins an activation. The result ends it as somebody over there, and returns where the browser is sent. */
async function depart(client: Client) {
  const input = { serviceId: 'wiki', next: '/services' }
  const { activation } = await client.mutate('activateService', input, 'activation { redirectUrl }')
  const { callbackUrl, state } = Object.fromEntries(new URL(activation.redirectUrl).searchParams)
  const headers = { ...client.headers }
  return async (code: string) => {
    const url = `${callbackUrl}?${new URLSearchParams({ state: state!, code })}`
    const response = await fetch(url, { redirect: 'manual', headers })
    return response.headers.get('location')!.replace(client.url, '')
  }
}

test("a linked account is joined only if its user still has access and it is nobody else's", async () => {
  const server = await withRedirect('ada', 'bo', 'cy')
  const { as, wiki, admin } = server
  const [ada, bo, cy] = [
    await depart(await as('ada')),
    await depart(await as('bo')),
    await depart(await as('cy')),
  ]
  await server.revoke(server.users[2])

  expect(await ada('lovelace')).toBe('/services')
  expect(await ada('other')).toBe('/services?error=invalid_state')
  expect(await bo('lovelace')).toBe('/services?error=external_id_unique')
  expect(await cy('young')).toBe('/services?error=no_access')
  expect(await (await as('ada')).refusal('activateService', { serviceId: 'wiki' })).toBe('already_active')
  expect(await (await as('cy')).refusal('activateService', { serviceId: 'wiki' })).toBe('no_access')

  await waitUntilSynced(server)
  expect(wiki.calls).toEqual(['join lovelace as ada', 'groups lovelace: Guest', 'nickname lovelace: ada'])
  expect(await statuses(admin)).toEqual({ lovelace: 'SYNCED' })
})

test('a join that failed half way is undone before another account takes its place', async () => {
  const { as, wiki, admin, clock } = await withRedirect('ada')
  const link = async (code: string) => (await depart(await as('ada')))(code)

  wiki.fail('join', new Error('The line broke'))
  expect(await link('first')).toBe('/services?error=service_unavailable')
  wiki.recover()
  expect(await link('second')).toBe('/services?error=removal_pending')
  expect(await statuses(admin)).toEqual({ first: 'ACTIVATING: The line broke' })

  clock.advance(90_000)
  await expect.poll(() => statuses(admin)).toEqual({})
  expect(await link('second')).toBe('/services')
  expect(wiki.calls.slice(0, 3)).toEqual(['join first as ada', 'delete first', 'join second as ada'])
})
