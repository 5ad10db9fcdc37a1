import { defineFilter, definePlugin, ref, z } from '@muster-auth/sdk'
import { expect, test } from 'vitest'
import { createCommunityBuilder, HOME } from '../support/community.ts'
import { startServer } from '../support/server.ts'

test('a filter whose plugin is gone keeps its settings, changes nothing, and works when it returns', async () => {
  const first = await startServer()
  const before = createCommunityBuilder(first)
  await before.user('ada', ['home'])
  const bo = await before.user('bo', ['enemy'])
  const filter = await before.filter('alliance', { ids: [HOME.id] })
  const group = await before.smartGroup(await before.group('Fleet', { members: [bo] }), [filter], {
    isEnabled: false,
  })
  const query = '{ filterKinds { id } filters { name kind config isAvailable unavailableReason } }'
  await first.stop()

  const second = await startServer({
    databaseUrl: first.databaseUrl,
    config: { disabledPlugins: ['filters'] },
  })
  const meanwhile = createCommunityBuilder(second)
  const reason = 'No installed plugin offers the filter kind "filters.alliance".'
  await second.admin.mutate('updateFilter', { id: filter.id, name: 'Renamed' })
  await second.admin.mutate('updateSmartGroup', { id: group.id, isEnabled: true })
  const { filterKinds, filters } = await second.admin.query(query)
  expect(filterKinds).not.toContainEqual({ id: 'filters.alliance' })
  expect(filters).toEqual([
    {
      name: 'Renamed',
      kind: 'filters.alliance',
      config: { ids: [HOME.id] },
      isAvailable: false,
      unavailableReason: reason,
    },
  ])
  expect(
    await second.admin.refusal('createFilter', { kind: 'filters.alliance', name: 'x', config: {} }),
  ).toBe('unknown_kind')
  expect((await meanwhile.audit(filter)).ada).toBe(`UNKNOWN: ${reason}`)
  await meanwhile.run(group)
  expect(await meanwhile.members(group)).toEqual(['bo'])
  await second.stop()

  const third = await startServer({ databaseUrl: first.databaseUrl })
  expect((await third.admin.query(query)).filters).toMatchObject([
    { isAvailable: true, unavailableReason: null },
  ])
  await createCommunityBuilder(third).run(group)
  expect(await createCommunityBuilder(third).members(group)).toEqual(['ada'])
})

test('a filter can name only users who exist, and goes on working when one of them is deleted', async () => {
  const listed = defineFilter({
    id: 'listed',
    name: 'Listed',
    description: 'The user is on a list.',
    config: z.object({ ids: z.array(ref.user()) }),
    needs: [],
    auditFilter: (users, { ids }) =>
      new Map(users.map(({ id }) => [id, { check: ids.includes(id), message: '' }])),
  })
  const server = await startServer({ config: { plugins: [definePlugin({ id: 'acme', filters: [listed] })] } })
  const community = createCommunityBuilder(server)
  const [ada, bo] = [await community.user('ada'), await community.user('bo')]
  const filter = await community.filter('acme.listed', { ids: [ada.id, bo.id] })

  expect(await server.admin.refusal('updateFilter', { id: filter.id, config: { ids: ['999'] } })).toBe(
    'not_found',
  )
  await server.admin.mutate('deleteUser', { userId: bo.id })
  expect(await community.audit(filter)).toEqual({ root: 'FAIL: ', ada: 'PASS: ' })
})
