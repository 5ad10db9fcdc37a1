import { expect, test } from 'vitest'
import { createCommunityBuilder, HOME } from '../support/community.ts'
import { startServer } from '../support/server.ts'

test('a smart group keeps its filters in order, and is left an ordinary closed group when deleted', async () => {
  const server = await startServer()
  const { admin } = server
  const community = createCommunityBuilder(server)
  const ada = await community.user('ada', ['home'])
  const first = await community.filter('alliance', { ids: [HOME.id] }, { name: 'First' })
  const second = await community.filter('alliance', { ids: [HOME.id] }, { name: 'Second' })
  const group = await community.group('Fleet', { isInternal: false, isOpen: true, members: [ada] })
  const { id } = await community.smartGroup(group, [first])

  const selection = 'smartGroup { id name isAuto requiresMain filters { name } }'
  expect(
    (await admin.mutate('updateSmartGroup', { id, filterIds: [second.id, first.id] }, selection)).smartGroup,
  ).toEqual({
    ...group,
    isAuto: true,
    requiresMain: true,
    filters: [{ name: 'Second' }, { name: 'First' }],
  })
  expect(await admin.refusal('createSmartGroup', { groupId: id })).toBe('already_smart')
  expect(await admin.refusal('createSmartGroup', { groupId: id, name: 'Both' })).toBe('invalid')
  expect(await admin.refusal('createSmartGroup', { name: 'New', filterIds: ['999'] })).toBe('not_found')
  expect(await admin.refusal('deleteFilter', { id: first.id })).toBe('in_use')

  await admin.mutate('deleteSmartGroup', { id })
  expect(
    (await admin.query('{ groups { nodes { isOpen smartGroup { id } members { totalCount } } } }')).groups
      .nodes,
  ).toEqual([{ isOpen: false, smartGroup: null, members: { totalCount: 1 } }])
  expect(await admin.refusal('updateSmartGroup', { id })).toBe('not_found')
})

test('a filter that has been taken out of its group can be deleted, though it had started a grace period', async () => {
  const server = await startServer()
  const community = createCommunityBuilder(server)
  const group = await community.group('Fleet', { members: [await community.user('bo', ['enemy'])] })
  const filter = await community.filter('alliance', { ids: [HOME.id] })
  await community.run(await community.smartGroup(group, [filter], { allowGrace: true }))
  expect(await server.app.db.prisma.gracePeriod.count()).toBe(1)

  await server.admin.mutate('updateSmartGroup', { id: group.id, filterIds: [] })

  expect(await server.admin.refusal('deleteFilter', { id: filter.id })).toBeUndefined()
})

test('a smart group cannot come to depend on its own members', async () => {
  const server = await startServer()
  const community = createCommunityBuilder(server)
  const base = await community.filter('alliance', { ids: [HOME.id] })
  const wrapped = await community.filter('expression', { operator: 'all', terms: [base.id] })
  const fleet = await community.smartGroup('Fleet', [wrapped])
  const inFleet = await community.filter('group', { ids: [fleet.id] })
  const elite = await community.smartGroup('Elite', [inFleet])

  expect(await server.admin.refusal('updateSmartGroup', { id: fleet.id, filterIds: [inFleet.id] })).toBe(
    'cycle',
  )
  const input = { id: base.id, kind: 'filters.group', config: { ids: [elite.id] } }
  expect((await server.admin.attempt('updateFilter', input)).errors).toEqual([
    {
      field: 'config',
      code: 'cycle',
      message: 'A smart group must not depend on its own members: Fleet → Elite → Fleet.',
    },
  ])
  expect(await server.admin.refusal('deleteFilter', { id: base.id })).toBe('in_use')
})

test('settings that do not fit their kind are refused with their path', async () => {
  const server = await startServer()
  await createCommunityBuilder(server).user('ada', ['home'])
  const problems = async (kind: string, config: unknown) =>
    (await server.admin.attempt('createFilter', { kind: `filters.${kind}`, name: 'New', config })).errors.map(
      ({ field, code }) => `${field} ${code}`,
    )

  expect(await problems('wallet', {})).toEqual(['kind unknown_kind'])
  expect(await problems('alliance', { ids: [], characters: 'some' })).toEqual([
    'config.ids invalid',
    'config.characters invalid',
  ])
  expect(await problems('alliance', { ids: [HOME.id], negated: true })).toEqual(['config invalid'])
  expect(await problems('alliance', 'Home')).toEqual(['config invalid'])
  expect(await problems('alliance', { ids: [HOME.id, 'Home'] })).toEqual(['config.ids.1 invalid'])
  expect(await problems('corporation', { ids: [HOME.id] })).toEqual(['config.ids.0 invalid'])
  expect(await problems('group', { ids: ['999'] })).toEqual(['config.ids.0 not_found'])
  expect(await problems('expression', { operator: 'any', terms: ['999'] })).toEqual([
    'config.terms.0 not_found',
  ])
  expect(await problems('service', { serviceId: 'wiki' })).toEqual(['config.serviceId not_found'])
  expect(await problems('service', { serviceId: 'a\0b' })).toEqual(['config invalid'])

  const { filters, filterKinds } = await server.admin.query(
    '{ filters { id } filterKinds { id configSchema } }',
  )
  expect(filters).toEqual([])
  expect(filterKinds.find(({ id }) => id === 'filters.state').configSchema).toMatchObject({
    required: ['ids'],
    properties: { ids: { items: { 'x-ref': 'state' } } },
  })
})
