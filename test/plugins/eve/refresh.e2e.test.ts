import { range } from 'es-toolkit'
import { expect, test } from 'vitest'
import { AT, HOME } from '../../support/community.ts'
import { failure } from '../../support/eve/universe.ts'
import { HOUR, MINUTE, startWithEve } from './support.ts'

/** A server and an EVE with this many unowned characters at home. */
async function startWithCharacters(count: number) {
  const world = await startWithEve()
  const { server, eve, context } = world
  const ids = range(count).map((number) => eve.put(String(92_000_000 + number)))
  await context.organizations.save('corporation', [AT.home.corporation])
  await server.app.db.prisma.character.createMany({
    data: ids.map((id) => ({ id, name: id, corporationId: AT.home.corporation.id, allianceId: HOME.id })),
  })
  const corporations = async (...wanted: string[]) =>
    (await context.characters.list({ ids: wanted })).map(({ corporation }) => corporation.name)
  return { ...world, ids, corporations }
}

const statuses = (requests) => requests.map(({ status }) => status)

test('an outage changes nobody, and after it a character that has left loses its groups unaided', async () => {
  const { server, eve, clock, make, logIn, refresh, health } = await startWithEve()
  const fleet = await make.smartGroup('Fleet', [await make.filter('alliance', { ids: [HOME.id] })])
  await logIn(eve.put('90000001', { name: 'Loyal' }))
  const { browser } = await logIn(eve.put('90000002', { name: 'Leaver' }))
  await expect.poll(() => make.members(fleet)).toEqual(['Leaver', 'Loyal'])
  expect(await refresh()).toMatchObject([{ path: `/alliances/${HOME.id}` }])
  expect(await refresh()).toEqual([])

  eve.put('90000002', { at: 'enemy' })
  clock.advance(3 * HOUR + 5 * MINUTE)
  const before = await browser.me()
  for (const reply of ['drop', { status: 200, body: 'Maintenance' }, failure(503, 'Downtime')] as const) {
    eve.esi.fault = () => reply
    expect(await refresh()).toHaveLength(1)
    expect(await browser.me()).toEqual(before)
  }
  expect(await health()).toMatchObject({
    data: 'bad: Characters: 2. The oldest affiliation is 3 h 5 min old.',
    refresh: 'bad: The last, 0 min ago, was incomplete. ESI answered 503 to /characters/affiliation.',
  })
  eve.esi.fault = ({ path }) => path.startsWith('/corporations/') && failure(404, 'Not yet')
  await refresh()
  expect(await browser.me()).toEqual(before)
  expect((await health()).refresh).toContain('an organization of the character 90000002')

  eve.esi.fault = undefined
  expect(await browser.api().refusal('refreshEveAffiliations')).toMatch(/forbidden/i)
  await server.admin.mutate('refreshEveAffiliations')
  await expect.poll(() => make.members(fleet)).toEqual(['Loyal'])
  expect(await browser.me()).toMatchObject({
    state: { name: 'Guest' },
    mainCharacter: {
      name: 'Leaver',
      corporation: { name: 'Enemy Corp' },
      alliance: { name: 'Enemy Alliance' },
    },
  })
  await expect.poll(health).toMatchObject({
    data: 'ok: Characters: 2. The oldest affiliation is 0 min old.',
    refresh: 'ok: The last, 0 min ago, was complete.',
  })
})

test('characters go in batches of 1,000 once an hour, and an invalid id is found and kept out of them', async () => {
  const { eve, clock, ids, corporations, refresh, health } = await startWithCharacters(2100)
  const [invalid, neighbour] = [ids[700]!, eve.put(ids[701]!, { at: 'miners' })]
  eve.characters.delete(invalid)
  const sizes = async () =>
    (await refresh()).filter(({ path }) => path === '/characters/affiliation').map(({ size }) => size)
  expect((await health()).data).toBe('bad: Characters: 2100. Not checked yet: 2100.')

  expect((await sizes()).slice(0, 3)).toEqual([1000, 1000, 100])
  expect(statuses(eve.esi.requests).filter((status) => status !== 200).length).toBeLessThanOrEqual(12)
  expect(await corporations(invalid, neighbour)).toEqual(['Home Corp', 'Miner Corp'])
  expect((await health()).data).toContain(`Unknown to ESI, and left as they are: 1 (${invalid}).`)

  clock.advance(HOUR - 1)
  expect(await sizes()).toEqual([])
  clock.advance(1)
  expect(await sizes()).toEqual([1000, 1000, 99])
  clock.advance(HOUR)
  eve.put(invalid, { at: 'enemy' })
  expect(await sizes()).toEqual([1000, 1000, 99, 1])
  expect(await corporations(invalid)).toEqual(['Enemy Corp'])
})

test('an id about which ESI can only fail does not keep the rest of its batch from being refreshed', async () => {
  const { eve, ids, corporations, refresh } = await startWithCharacters(4)
  const [broken, leaver] = [ids[0]!, eve.put(ids[3]!, { at: 'enemy' })]
  eve.characters.delete(broken)
  eve.esi.fault = ({ path }) => path === `/characters/${broken}` && failure(500, 'Internal error')

  await refresh()
  await refresh()
  expect(await corporations(broken, leaver)).toEqual(['Home Corp', 'Enemy Corp'])
})

test('a character goes to Doomheim only when ESI says that it is deleted', async () => {
  const { eve, ids, corporations, refresh, clock } = await startWithCharacters(4)
  for (const [index, deleted] of (['listed', 'omitted', 'refused'] as const).entries())
    eve.put(ids[index]!, { deleted })
  await refresh()
  expect(await corporations(...ids)).toEqual(['Doomheim', 'Doomheim', 'Doomheim', 'Home Corp'])

  for (const fault of [
    () => failure(404, 'Not found'),
    ({ method }) => method === 'POST' && { status: 200, body: [] },
  ]) {
    clock.advance(24 * HOUR)
    eve.esi.fault = fault
    expect(await refresh()).not.toEqual([])
    expect(await corporations(...ids)).toEqual(['Doomheim', 'Doomheim', 'Doomheim', 'Home Corp'])
  }
})

test('both of ESI’s limits are kept, and the work goes on when they allow', async () => {
  const { eve, clock, ids, corporations, refresh, health } = await startWithCharacters(64)
  const { esi } = eve
  for (const id of ids.slice(0, 30)) eve.characters.delete(id)
  const last = eve.put(ids.at(-1)!, { at: 'miners' })

  esi.leaveErrors(0)
  expect(statuses(await refresh())).toEqual([420])
  clock.advance(MINUTE - 1)
  expect(await refresh()).toEqual([])
  expect((await health()).refresh).toContain('nothing is asked until 2027-01-01T12:01:01')

  clock.advance(MINUTE)
  esi.leaveErrors(13)
  expect(statuses(await refresh())).toEqual([404, 404, 404])

  clock.advance(2 * MINUTE)
  esi.bucket = 30
  expect(statuses(await refresh())).toEqual([404, 404, 404, 404])
  clock.advance(15 * MINUTE - 1)
  expect(await refresh()).toEqual([])

  clock.advance(1)
  esi.fault = () => failure(429, 'Too many requests', { 'retry-after': '120' })
  expect(statuses(await refresh())).toEqual([429])
  esi.fault = esi.bucket = undefined
  clock.advance(2 * MINUTE - 1)
  expect(await refresh()).toEqual([])

  clock.advance(1)
  expect(statuses(await refresh())).toEqual(Array(50).fill(404))
  clock.advance(10 * MINUTE)
  await refresh()
  expect(await corporations(last)).toEqual(['Miner Corp'])
  expect((await health()).data).toContain('left as they are: 30 (')
})

test('a corporation that ESI fails to name holds up only its own characters', async () => {
  const { eve, ids, corporations, refresh } = await startWithCharacters(2)
  const moved = [eve.put(ids[0]!, { at: 'enemy' }), eve.put(ids[1]!, { at: 'miners' })]
  eve.esi.fault = ({ path }) => path.endsWith(AT.enemy.corporation.id) && failure(500, 'Broken')
  await refresh()
  expect(await corporations(...moved)).toEqual(['Home Corp', 'Miner Corp'])

  eve.esi.fault = undefined
  expect(await refresh()).toMatchObject([{ path: `/corporations/${AT.enemy.corporation.id}` }])
  expect(await corporations(...moved)).toEqual(['Enemy Corp', 'Miner Corp'])
})

test('the organizations of owned characters follow a rename within a day', async () => {
  const { eve, clock, make, context, refresh } = await startWithCharacters(1)
  eve.put((await make.user('ada', ['enemy'])).characterIds[0], { at: 'enemy' })
  const { corporation, alliance } = AT.enemy
  const lookups = async () =>
    (await refresh()).map(({ path }) => path).filter((path) => !path.startsWith('/char'))
  expect(await lookups()).toEqual([`/corporations/${corporation.id}`, `/alliances/${alliance.id}`])

  eve.organizations.get(corporation.id)!.ticker = 'NEW'
  eve.organizations.get(alliance.id)!.name = 'Friendly Alliance'
  clock.advance(23 * HOUR)
  expect(await lookups()).toEqual([])
  clock.advance(HOUR)
  await refresh()
  expect(await context.organizations.getMany([corporation.id, alliance.id])).toEqual(
    new Map([
      [corporation.id, { ...corporation, ticker: 'NEW' }],
      [alliance.id, { ...alliance, name: 'Friendly Alliance' }],
    ]),
  )
})
