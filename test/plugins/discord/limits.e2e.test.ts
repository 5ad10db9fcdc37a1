import { expect, test } from 'vitest'
import type { FakeDiscord, Fault } from '../../support/discord.ts'
import { ALL, startWithDiscord } from './support.ts'

const HOUR = 3_600_000

/** Troubles the next request on a route. */
function injectFaultOnce(discord: FakeDiscord, route: string, fault: Fault) {
  discord.fault = (name) => (name === route ? ((discord.fault = () => undefined), fault) : undefined)
}

test('empty buckets are waited out, by two servers together', async () => {
  const first = await startWithDiscord()
  const { clock, community, discord, guild } = first
  const users = [await first.member('ada'), await first.member('bo'), await first.member('cy')]
  await community.group('Scouts', { members: users })
  await first.waitUntilSynced()
  await first.stop()

  clock.advance(HOUR)
  Object.assign(discord.rates, { limit: 2, windowMs: 3000, perSecond: 3 })
  const options = { after: first, settings: { requestsPerSecond: 3, timeoutMs: 60_000 } }
  const [one, two] = [await startWithDiscord(options), await startWithDiscord(options)]
  for (const { discordId } of users) guild.member(discordId).roles = []
  await one.admin.mutate('updateServiceGroups', ALL)
  const rolesGiven = () => (clock.advance(200), users.flatMap(({ discordId }) => guild.roleNames(discordId)))
  await expect.poll(rolesGiven).toHaveLength(6)
  await one.waitUntilSynced()

  // While one server waits for an answer, which may announce a limit, the other sends nothing.
  clock.advance(HOUR)
  const [reached, released] = [Promise.withResolvers<void>(), Promise.withResolvers<void>()]
  discord.fault = () => (reached.resolve(), released.promise)
  const waiting = one.getHealthFailures()
  await reached.promise
  discord.fault = () => undefined
  discord.requests.length = 0
  let verdict: object | undefined
  void two.getHealthFailures().then((found) => (verdict = found))
  await expect
    .poll(() => (clock.advance(100), verdict))
    .toEqual({ connection: 'Another request is under way.' })
  expect(discord.requests).toEqual([])
  discord.fault = () => clock.advance(3000)
  released.resolve()
  await waiting
  expect(discord.earlyRequests).toEqual([])
})

test('a global 429 is obeyed across a restart, also by a request that no pause covers', async () => {
  const first = await startWithDiscord()
  const { clock, discord, guild } = first
  const ada = await first.member('ada')
  injectFaultOnce(discord, 'DELETE /guilds/:id/members/:id', { scope: 'global', ms: 90_500 })
  await first.revoke(ada)
  await first.waitUntilSynced()
  await first.stop()
  expect(discord.requests.splice(0).at(-1)).toBe('DELETE /guilds/:id/members/:id 429')

  clock.advance(80_000)
  const second = await startWithDiscord({ after: first })
  expect(await second.getHealthFailures()).toEqual({ connection: "Discord's rate limit has been reached." })
  expect(discord.requests).toEqual([])

  clock.advance(10_500)
  await expect.poll(() => guild.members.has(ada.discordId)).toBe(false)
  expect(discord.earlyRequests).toEqual([])
})

test('a bar of hours on making roles outlasts a restart, and delays no removal', async () => {
  const first = await startWithDiscord()
  const { clock, discord, guild } = first
  const [ada, bo] = [await first.member('ada'), await first.member('bo')]
  injectFaultOnce(discord, 'POST /guilds/:id/roles', { scope: 'shared', ms: 24 * HOUR })
  await first.community.group('Scouts', { members: [ada] })
  await first.waitUntilSynced()
  await first.stop()

  clock.advance(HOUR)
  const second = await startWithDiscord({ after: first })
  await second.revoke(bo)
  await second.waitUntilSynced()
  expect(guild.members.has(bo.discordId)).toBe(false)
  expect(await second.statuses()).toEqual({
    ada: 'RETRYING: Discord allows no more of POST /guilds/:id/roles until 2027-01-02T12:00:00.000Z.',
  })

  clock.advance(23 * HOUR)
  await expect.poll(() => guild.roleNames(ada.discordId)).toEqual(['Guest', 'Scouts'])
  expect(discord.earlyRequests).toEqual([])
})
