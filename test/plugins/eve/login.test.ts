import { once } from 'es-toolkit'
import { expect, test } from 'vitest'
import { failure } from '../../support/eve/universe.ts'
import { manualTimeout } from '../../support/timeouts.ts'
import { HOUR, startWithEve } from './support.ts'

test('a pilot registers with no email, returns, adds an alt, changes their main and removes the alt', async () => {
  const { eve, logIn } = await startWithEve()
  const first = eve.put('2120000001', { name: "Ada d'Arc", at: 'militia' })
  const second = eve.put('90000002')

  const { browser, code, me } = await logIn(first)
  expect(code).toBeNull()
  expect(await browser.me('email mainCharacter { faction { name } corporation { ticker } }')).toMatchObject({
    username: "Ada_d'Arc",
    email: expect.stringMatching(/@no-email\./),
    state: { name: 'Guest' },
    mainCharacter: {
      id: first,
      name: "Ada d'Arc",
      corporation: { name: 'Militia Corp', ticker: 'MILI' },
      alliance: null,
      faction: { name: 'Militia' },
    },
  })
  eve.put(first, { name: 'Ada Renamed' })
  expect((await logIn(first)).me).toMatchObject({ id: me.id, mainCharacter: { name: 'Ada Renamed' } })

  expect(await browser.addAlt(second)).toBeNull()
  expect((await logIn(second)).me).toMatchObject({ id: me.id, mainCharacter: { id: first } })
  expect(await (await logIn(eve.put('90000003'))).browser.addAlt(second)).toBe('identity_taken')

  await browser.api().mutate('changeMainCharacter', { characterId: second })
  await browser.api().mutate('removeCharacter', { characterId: first })
  expect(await browser.me()).toMatchObject({ state: { name: 'Allied' }, characters: [{ id: second }] })
})

test('a sold character gives its buyer nothing, and an imported one opens its account only by its hash', async () => {
  const { server, eve, make, logIn } = await startWithEve()
  const sold = eve.put('91000001')
  const seller = await logIn(sold)
  await make.group('Directors', { members: [seller.me] })

  const buyer = await logIn(eve.put(sold, { owner: 'the buyer' }))
  expect(buyer.me.id).not.toBe(seller.me.id)
  expect(await buyer.browser.me('groups { name }')).toMatchObject({ groups: [], characters: [{ id: sold }] })
  expect(await seller.browser.me()).toMatchObject({
    state: { name: 'Guest' },
    mainCharacter: null,
    characters: [],
  })

  const ada = await make.user('ada', ['enemy', 'home'])
  const [main, alt] = ada.characterIds.map((id) => eve.put(id))
  await server.admin.mutate('updateCharacter', { id: main, ownerHash: eve.characters.get(main)!.owner })
  expect(await logIn(alt)).toMatchObject({ code: 'character_unproven', me: null })
  const { browser, me } = await logIn(main)
  expect(me).toMatchObject({ id: ada.id, state: { name: 'Allied' } })
  expect(await browser.addAlt(alt)).toBeNull()
  expect((await logIn(alt)).me.id).toBe(ada.id)
})

test('while ESI is down a known character logs in as it was, and a new one must wait', async () => {
  const { eve, clock, context, logIn } = await startWithEve()
  const known = eve.put('90000001')
  const stranger = eve.put('90000002', { at: 'miners' })
  const { me } = await logIn(known)
  eve.put(known, { at: 'enemy' })
  clock.advance(HOUR)

  const replies = [
    failure(503, 'Downtime'),
    failure(404, 'Lost'),
    { status: 200, body: [{}] },
    { status: 200, body: [] },
  ]
  for (const reply of [...replies, 'drop' as const]) {
    eve.esi.fault = () => reply
    expect(await logIn(known)).toMatchObject({ code: null, me })
    expect(await logIn(stranger)).toMatchObject({ code: 'backend_unavailable', me: null })
  }

  // The new corporation has a name, and its alliance has none.
  eve.esi.fault = ({ path }) => path.startsWith('/alliances/') && failure(502, 'Bad gateway')
  expect(await logIn(known)).toMatchObject({ code: null, me })
  expect(await context.characters.list()).toHaveLength(1)

  eve.esi.fault = undefined
  expect((await logIn(known)).me).toMatchObject({ id: me.id, state: { name: 'Guest' } })
  expect((await logIn(stranger)).me.state.name).toBe('Allied')
})

test('an ESI that hangs does not take a known character’s login with it', async () => {
  const timeout = manualTimeout()
  const { server, eve, make, logIn } = await startWithEve({ timeoutMs: timeout.ms })
  const ada = await make.user('ada', ['home'])
  const id = eve.put(ada.characterIds[0], { at: 'enemy', owner: 'ada' })
  await server.admin.mutate('updateCharacter', { id, ownerHash: 'ada' })

  // Time runs out only once, so the login must have one limit for all its requests to ESI.
  const runOut = once(() => timeout.expire('all'))
  eve.esi.fault = () => (runOut(), 'hang')
  expect((await logIn(id)).me).toMatchObject({ id: ada.id, state: { name: 'Allied' } })
})

test('with mainOnly, an alt can be added but opens nothing, and Alliance Auth’s callback and secret work', async () => {
  const settings = { mainOnly: true, callbackPath: '/sso/callback/', clientSecret: 'a-client-secret' }
  const { server, eve, logIn, health } = await startWithEve(settings)
  eve.sso.scopes = []
  const [main, alt, removed] = ['90000001', '90000002', '90000003'].map((id) => eve.put(id))
  const { browser, me } = await logIn(main!)
  expect([await browser.addAlt(alt!), await browser.addAlt(removed!)]).toEqual([null, null])
  await browser.api().mutate('removeCharacter', { characterId: removed })

  const refused = { code: 'not_main_character', me: null }
  expect([await logIn(alt!), await logIn(removed!)]).toMatchObject([refused, refused])
  expect((await browser.me()).characters).toHaveLength(2)
  expect((await logIn(main!)).me.id).toBe(me.id)

  await server.admin.mutate('updateCharacter', { id: main, ownerId: null })
  expect(await logIn(removed!)).toMatchObject(refused)
  expect((await logIn(alt!)).me).toMatchObject({ id: me.id, mainCharacter: null })
  expect((await health()).sso).not.toContain('mainOnly')
})
