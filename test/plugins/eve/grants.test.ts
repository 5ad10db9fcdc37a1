import { expect, test } from 'vitest'
import { ASSETS_SCOPE, SKILLS_SCOPE } from '../../support/eve/esi-routes.ts'
import { startWithConsumer } from './consumer.ts'
import { HOUR } from './support.ts'

test('a member grants scopes, sees why, and takes them back', async () => {
  const { server, eve, clock, make, context, logIn, settle, scopesOf, getSkills, health } =
    await startWithConsumer()
  const fleet = await make.smartGroup('Fleet', [await make.filter('acme.granted', {})])
  const main = eve.put('90000001', { name: 'Ada', skills: { 3300: 4 } })
  const [alt, stranger] = [eve.put('90000002'), eve.put('90000003')]
  const { browser } = await logIn(main)
  const states = async (args = '') =>
    (await browser.me(`eveGrants${args} { scopes { scope reasons isRequired status } }`)).eveGrants[0].scopes
  expect(await states()).toEqual([
    { scope: SKILLS_SCOPE, reasons: ['For doctrines.'], isRequired: true, status: 'MISSING' },
    { scope: ASSETS_SCOPE, reasons: ['To count ships.'], isRequired: false, status: 'MISSING' },
  ])
  expect((await states('(language: "ru")'))[0].reasons).toEqual(['Для доктрин.'])
  expect(await getSkills(main)).toEqual({ status: 'no_token' })

  expect(await browser.grant(undefined, { picked: alt, optionalScopes: [ASSETS_SCOPE] })).toBeNull()
  clock.advance(HOUR)
  expect(await browser.grant(main)).toBeNull()
  expect(await browser.grant(alt)).toBeNull()
  expect(await browser.grant(main, { picked: stranger })).toBe('wrong_character')
  await settle()
  expect([await scopesOf(main), await scopesOf(alt)]).toEqual([[SKILLS_SCOPE], [ASSETS_SCOPE, SKILLS_SCOPE]])
  expect([main, alt, stranger].map((id) => eve.sso.listTokens(id).length)).toEqual([1, 1, 0])
  expect(await getSkills(main)).toMatchObject({ status: 'ok', data: { skills: [{ skill_id: 3300 }] } })
  expect(await make.members(fleet)).toEqual(['Ada'])
  expect(JSON.stringify([await context.sql`TABLE tokens`, server.logs])).not.toMatch(/refresh\+|eyJ\w+\./)

  const page = await browser.api().query('{ pluginPage(id: "eve.tokens", language: "ru") { blocks } }')
  expect(page.pluginPage.blocks[1].blocks[0].rows[0]).toEqual([SKILLS_SCOPE, 'Для доктрин.', 'Выдано'])
  const { pluginPanels } = await make.read(await browser.me(), 'pluginPanels { blocks }')
  expect(pluginPanels[0].blocks).toMatchObject([{ rows: [['Ada', [SKILLS_SCOPE], null], expect.anything()] }])

  for (const [input, code] of [
    [{ characterId: stranger }, 'not_found'],
    [{ characterId: main, optionalScopes: ['esi-mail.read_mail.v1'] }, 'invalid'],
    [{}, 'recent_login_required'],
  ] as const)
    expect(await browser.api().refusal('beginEveGrant', input)).toBe(code)
  expect(await server.admin.refusal('revokeEveTokens', { characterId: main })).toBe('not_found')

  // Without a hash, a proof would be a new way to log in, which an old session must not add.
  await server.admin.mutate('createCharacter', {
    id: stranger,
    name: 'Unproven',
    corporation: { id: '98000001' },
    ownerId: (await browser.me()).id,
  })
  expect(await browser.grant(stranger)).toBe('recent_login_required')

  for (const characterId of [main, alt]) await browser.api().mutate('revokeEveTokens', { characterId })
  expect(await getSkills(main)).toEqual({ status: 'no_token' })
  await settle()
  expect(await make.members(fleet)).toEqual([])
  expect([main, alt, stranger].flatMap((id) => eve.sso.listTokens(id))).toEqual([])
  expect(await health()).toMatchObject({
    tokens: 'ok: Tokens: 0.',
    sso: expect.stringMatching(/^ok.*mainOnly is recommended/),
  })
})
