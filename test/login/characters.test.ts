import { expect, test } from 'vitest'
import { AT, createCommunityBuilder, HOME } from '../support/community.ts'
import { startServer } from '../support/server.ts'
import { sso, createSsoBrowser } from './sso.ts'

const proof = (id: string, ownerHash: string, place: keyof typeof AT = 'home') => ({
  externalId: id,
  username: `Pilot ${id}`,
  character: { id, name: `Pilot ${id}`, ownerHash, ...AT[place] },
})

async function startAlliance() {
  const server = await startServer({ config: { plugins: [sso] } })
  const make = createCommunityBuilder(server)
  await make.user('founder', ['home'])
  await make.state('Allied', 70, { allianceIds: [HOME.id], permissions: ['groups.request'] })
  async function arrive(identity: ReturnType<typeof proof>) {
    const browser = createSsoBrowser(server)
    const code = await browser.logIn(identity)
    return { browser, code, ...(await browser.me('state { name }')) }
  }
  return { server, make, arrive }
}

const STANDING = 'state { name } mainCharacter { id } characters { id }'

test('a character returns to its account, and its buyer gets nothing of that', async () => {
  const { server, arrive } = await startAlliance()
  const seller = await arrive(proof('1', 'seller'))
  expect(seller).toMatchObject({ username: 'Pilot_1', state: { name: 'Allied' } })
  expect((await arrive(proof('1', 'seller'))).id).toBe(seller.id)

  const buyer = await arrive(proof('1', 'buyer', 'enemy'))
  expect(buyer).toMatchObject({ username: 'Pilot_1-2', state: { name: 'Guest' } })
  expect(await seller.browser.me(STANDING)).toMatchObject({
    state: { name: 'Guest' },
    mainCharacter: null,
    characters: [],
  })
  expect(
    await server.app.db.prisma.notification.findMany({ where: { kind: 'character_lost' } }),
  ).toMatchObject([{ userId: Number(seller.id) }])

  expect(await arrive(proof('1', 'seller'))).toMatchObject({ id: seller.id, state: { name: 'Allied' } })
  expect((await buyer.browser.me(STANDING)).characters).toEqual([])

  // The sale counts even if the buyer is turned away.
  expect(await createSsoBrowser(server).logIn({ ...proof('1', 'third'), createUser: false })).toBe(
    'no_account',
  )
  expect((await seller.browser.me(STANDING)).characters).toEqual([])
})

test('a member adds an alt, changes their main and removes an alt', async () => {
  const { server, arrive } = await startAlliance()
  const { browser, id } = await arrive(proof('1', 'a', 'enemy'))
  const other = await arrive(proof('3', 'c'))
  expect(await browser.link(proof('2', 'b'))).toBeNull()
  expect(await browser.link(proof('3', 'c'))).toBe('identity_taken')
  expect((await arrive(proof('2', 'b'))).id).toBe(id)

  const api = browser.api()
  expect(await api.refusal('changeMainCharacter', { characterId: '3' })).toBe('not_found')
  expect(await api.refusal('removeCharacter', { characterId: '3' })).toBe('not_found')
  expect(await api.refusal('removeCharacter', { characterId: '1' })).toBe('main_character')
  await api.mutate('changeMainCharacter', { characterId: '2' })
  await api.mutate('removeCharacter', { characterId: '1' })
  expect(await browser.me(STANDING)).toMatchObject({ state: { name: 'Allied' }, characters: [{ id: '2' }] })
  expect((await arrive(proof('1', 'a'))).id).toBe(id)

  await api.mutate('removeCharacter', { characterId: '1' })
  await server.admin.mutate('setUserActive', { userId: id, isActive: false })
  expect((await arrive(proof('1', 'a'))).code).toBe('account_inactive')
  expect(await other.browser.link(proof('1', 'a'))).toBe('identity_taken')
  await server.admin.mutate('setUserActive', { userId: id, isActive: true })
  expect(await other.browser.link(proof('1', 'a'))).toBeNull()
  expect((await arrive(proof('1', 'a'))).id).toBe(other.id)
})

test('a character that came from elsewhere opens its account only by its owner hash', async () => {
  const { server, make, arrive } = await startAlliance()
  const ada = await make.user('ada', ['home', 'home'])
  const [main, alt] = ada.characterIds
  await server.admin.mutate('updateCharacter', { id: main, ownerHash: 'known' })

  expect((await arrive(proof(alt, 'unheard of'))).code).toBe('character_unproven')
  const { browser, id } = await arrive(proof(main, 'known'))
  expect(id).toBe(ada.id)
  expect(await browser.link(proof(alt, 'now proved'))).toBeNull()
  expect((await arrive(proof(alt, 'now proved'))).id).toBe(ada.id)
})

test('a plugin’s news of affiliations writes only differences, and a mass move is held', async () => {
  const { server, make } = await startAlliance()
  const { app } = server
  for (let number = 0; number < 29; number++) await make.user(`pilot${number}`, ['home'])
  const { characters, organizations } = app.plugins.contextOf(sso)
  const allied = () => app.db.prisma.user.count({ where: { state: { name: 'Allied' } } })
  const news = () =>
    app.db.prisma.event.count({ where: { type: 'characters_changed', actorName: 'plugin sso' } })

  const [first] = await characters.list({ limit: 1 })
  const rest = await characters.list({ after: first!.id })
  expect(first).toEqual({ id: '90000000', name: 'founder 1', ...AT.home })
  await characters.update([{ ...first!, ...AT.enemy }, ...rest, { ...first!, id: '5' }])
  expect([await news(), await allied()]).toEqual([1, 29])

  await characters.update(rest.map((character) => ({ ...character, ...AT.enemy })))
  expect([await news(), await allied()]).toEqual([30, 29])

  await organizations.save('alliance', [{ ...HOME, name: 'Renamed' }])
  expect(await organizations.get([HOME.id, '5'])).toEqual([{ ...HOME, name: 'Renamed' }])
  await expect(organizations.save('corporation', [HOME])).rejects.toThrow('is the id of the alliance Renamed')
})
