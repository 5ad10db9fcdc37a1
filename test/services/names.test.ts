import { definePlugin } from '@muster-auth/sdk'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { pluginsFor } from '../../server/muster.ts'
import { truncateNickname } from '../../server/services/accounts/nicknames.ts'
import { AT, HOME } from '../support/community.ts'
import { ACCESS, waitUntilSynced, createFakeService, startWithWiki } from './support.ts'

test('nicknames follow the template of the state, as the service can take them', async () => {
  const server = await startWithWiki(
    createFakeService({ nicknameLimit: 14, cleanNickname: (name) => name.replaceAll(' ', '_') }),
  )
  const { admin, community, wiki } = server
  const permissions = [ACCESS]
  const ada = await community.user('ada', ['home'], { permissions })
  await community.user('bo', ['militia'], { permissions })
  await community.user('cy', [], { permissions })
  const member = await community.state('Member', 100, { allianceIds: [HOME.id] })
  for (const name of ['ada', 'bo', 'cy']) await server.activate(name)
  const set = (template: string, stateId?: string) =>
    admin.refusal('setServiceNameTemplate', { serviceId: 'wiki', template, stateId })
  const nicknames = async () => (
    await waitUntilSynced(server),
    [...wiki.members.values()].map(({ nickname }) => nickname)
  )

  expect(await nicknames()).toEqual(['ada_1', 'bo_1', 'cy'])
  await set('{allianceName} {characterName} of {corpName}')
  await set('[{corpTicker}] {characterName}', member.id)
  expect(await nicknames()).toEqual(['[HOME]_ada_1', 'bo_1_of_Militi', 'cy'])
  await admin.mutate('updateCharacter', { id: ada.characterIds[0], name: '{corpId}', ...AT.miners })
  expect((await nicknames())[0]).toBe('[MINE]_{corpId')

  expect(await Promise.all(['{constructor}', '{username', 'Pilot'].map((each) => set(each)))).toEqual([
    'unknown_placeholder',
    'invalid',
    'invalid',
  ])
  expect(await set('{username}', '999')).toBe('not_found')
  await set('')
  expect(await admin.query('{ services { nameTemplates { state { name } template } } }')).toEqual({
    services: [
      { nameTemplates: [{ state: { name: 'Member' }, template: '[{corpTicker}] {characterName}' }] },
    ],
  })
})

test('a state with a reserved name is neither sent nor managed', async () => {
  const seen: unknown[] = []
  const server = await startWithWiki(
    createFakeService({
      updateGroups: (_account, groups, { managedGroups, reservedNames }) =>
        void seen.push({ groups, managedGroups, reservedNames }),
    }),
  )
  await server.members('ada')
  await server.admin.mutate('reserveGroupName', { name: 'GUEST', reason: 'A role of the wiki' })
  await waitUntilSynced(server)
  const guest = [{ id: expect.stringMatching(/^state:\d+$/), name: 'Guest' }]
  expect(seen).toEqual([
    { groups: guest, managedGroups: guest, reservedNames: [] },
    { groups: [], managedGroups: [], reservedNames: ['GUEST'] },
  ])
})

test('a name is cut to as many whole characters as fit', () => {
  const characters = fc.array(fc.constantFrom('a', 'Ж', 'e\u0301', '🚀', '🇮🇸', '👩‍🚀'), { minLength: 1 })
  fc.assert(
    fc.property(characters, fc.integer({ min: 3, max: 12 }), (parts, limit) => {
      const beginnings = parts.map((_, last) => parts.slice(0, last + 1).join(''))
      expect(truncateNickname(parts.join(''), limit)).toBe(
        beginnings.findLast((name) => Array.from(name).length <= limit),
      )
    }),
    { seed: 1 },
  )
})

test('a misspelt hook, or an id that two services have, stops the start', () => {
  const plugin = (id: string, service: any) => definePlugin({ id, services: [service] })
  expect(() => pluginsFor({ plugins: [plugin('a', { id: 'wiki', deleteuser() {} })] })).toThrow(
    /services\[0\]\.deleteuser/,
  )
  expect(() => pluginsFor({ plugins: [plugin('a', { id: 'wiki' }), plugin('b', { id: 'wiki' })] })).toThrow(
    /the service "wiki"/,
  )
})
