import { expect, test } from 'vitest'
import { ENEMY, HOME } from '../support/community.ts'
import { startEngine } from './support.ts'

const SAVED = 'saved { smartGroup { id name filters { name } } filters { id name description config } }'

const alliance = (key: string, id: string) => ({ key, kind: 'filters.alliance', config: { ids: [id] } })
const anyOf = (terms: string[]) => ({ kind: 'filters.expression', config: { operator: 'any', terms } })

test('a draft is saved whole or not at all, and nobody is judged by a part of it', async () => {
  const { admin, community, members, history } = await startEngine()
  await community.user('ada', ['home'])
  await community.user('eve', ['enemy'])
  await community.group('Taken')
  const filters = [
    { key: 'either', description: 'Any will do', ...anyOf(['home']) },
    alliance('home', HOME.id),
  ]
  const draft = (name: string) => ({ smartGroup: { name, isAuto: true, filterIds: ['either'] }, filters })

  expect((await admin.attempt('saveRules', draft('Taken'))).errors).toMatchObject([
    { field: 'smartGroup.name', code: 'name_unique' },
  ])
  expect((await admin.attempt('saveRules', { filters: [alliance('bad', 'x')] })).errors).toMatchObject([
    { field: 'filters.0.config.ids.0', code: 'invalid' },
  ])
  expect(await admin.query('{ filters { id } }')).toEqual({ filters: [] })

  const { saved } = await admin.mutate('saveRules', draft('Fleet'), SAVED)
  const [either, home] = saved.filters
  expect(saved.smartGroup).toMatchObject({ name: 'Fleet', filters: [{ name: 'either' }] })
  expect(either).toMatchObject({ description: 'Any will do', config: { terms: [home.id] } })
  expect(await members(saved.smartGroup)).toEqual(['ada'])

  // One step at a time, this would form a cycle, or let Eve in.
  await admin.mutate('saveRules', {
    smartGroup: { groupId: saved.smartGroup.id, name: 'Armada', filterIds: [home.id, 'ours'] },
    filters: [
      { id: home.id, ...anyOf([either.id, 'ours']) },
      { id: either.id, kind: 'filters.alliance', config: { ids: [ENEMY.id] } },
      alliance('ours', HOME.id),
    ],
  })
  expect(await members(saved.smartGroup)).toEqual(['ada'])
  expect(await history(saved.smartGroup)).toHaveLength(1)
  expect(await admin.query(`{ filter(id: ${either.id}) { smartGroups { name } termOf { name } } }`)).toEqual({
    filter: { smartGroups: [{ name: 'Armada' }], termOf: [{ name: 'home' }] },
  })
  const { auditLog } = await admin.query('{ auditLog(first: 1) { nodes { targets { name } } } }')
  expect(auditLog.nodes[0].targets.map(({ name }) => name).toSorted()).toEqual(['Fleet', 'either', 'home'])
})

test('saving a draft needs what its steps need', async () => {
  const { as, community, gate, smartGroup } = await startEngine()
  await community.user('sam', [], { permissions: ['smart_groups.manage'] })
  const sam = await as('sam')
  const door = await gate('door')
  const mighty = await smartGroup(
    await community.group('Admins', { permissions: ['users.manage'] }),
    [door],
    {
      isAuto: false,
    },
  )
  const plain = await smartGroup('Plain', [])
  const refusal = (edit: object) => sam.refusal('saveRules', edit)

  expect(await refusal({ filters: [{ id: door.id, graceDays: 1 }] })).toBe('beyond_authority')
  expect(await refusal({ smartGroup: { groupId: mighty.id, isAuto: true } })).toBe('beyond_authority')
  expect(await refusal({ smartGroup: { groupId: plain.id, name: 'Renamed' } })).toBe('forbidden')
  expect(await refusal({ smartGroup: { groupId: plain.id, stateIds: [] } })).toBe('forbidden')
  expect(await refusal({ smartGroup: { isAuto: true } })).toBe('blank')
  expect(await refusal({ smartGroup: { groupId: plain.id, filterIds: [door.id] } })).toBeUndefined()
})

test('a preview foretells the brake, and the days count what happened', async () => {
  const { admin, insertUsers, gate, smartGroup, community, waitForLiveUpdates, advance, holds } =
    await startEngine()
  const users = await insertUsers(20)
  const fleet = await smartGroup('Fleet', [await gate('open')])
  const strict = await gate('strict')
  const edit = { groupId: fleet.id, filterIds: [strict.id] }
  async function previewBrake(leaving: number) {
    for (const { username } of users.slice(0, leaving)) strict.failing.add(username)
    const query =
      'query ($edit: SmartGroupDraftInput) { preview(smartGroup: $edit) { groups { wouldBeHeld } } }'
    return (await admin.query(query, { edit })).preview.groups[0].wouldBeHeld
  }

  expect([await previewBrake(10), await previewBrake(11)]).toEqual([false, true])
  await advance(24 * 3_600_000)
  await admin.mutate('saveRules', { smartGroup: edit })
  await waitForLiveUpdates()
  const [{ id }] = await holds()
  expect(await admin.query(`{ hold(id: ${id}) { status } }`)).toEqual({ hold: { status: 'OPEN' } })
  await admin.mutate('approveHold', { id })
  await community.run(fleet)

  const days = (count: number) =>
    `{ dailyActivity(days: ${count}) { startsAt joined left longestRunMilliseconds } }`
  expect((await admin.query(days(3))).dailyActivity).toEqual([
    { startsAt: '2026-12-31T00:00:00.000Z', joined: 0, left: 0, longestRunMilliseconds: null },
    { startsAt: '2027-01-01T00:00:00.000Z', joined: 20, left: 0, longestRunMilliseconds: null },
    { startsAt: '2027-01-02T00:00:00.000Z', joined: 0, left: 11, longestRunMilliseconds: expect.any(Number) },
  ])
  expect(await admin.errorCodes(days(367))).toEqual(['invalid'])
})

test('an audit is narrowed to some outcomes, across batches and pages', async () => {
  const { admin, insertUsers, gate, smartGroup } = await startEngine()
  await insertUsers(1100)
  const door = await gate('door')
  for (const name of ['u999', 'u1000', 'u1100']) door.failing.add(name)
  const { id } = await smartGroup('Fleet', [door], { isAuto: false })
  async function page(after?: string) {
    const query = `query ($after: String) { smartGroup(id: ${id}) {
      audit(of: EVERYONE, outcomes: [FAIL], first: 3, after: $after) {
        totalCount nodes { user { username } } pageInfo { hasNextPage endCursor } } } }`
    const { nodes, pageInfo, totalCount } = (await admin.query(query, { after })).smartGroup.audit
    return { names: nodes.map(({ user }) => user.username), totalCount, ...pageInfo }
  }

  const first = await page()
  expect(first).toMatchObject({ names: ['root', 'u999', 'u1000'], totalCount: 4, hasNextPage: true })
  expect(await page(first.endCursor)).toMatchObject({ names: ['u1100'], hasNextPage: false })
})

test('the page and the count of an audit by outcome share one evaluation of the audience', async () => {
  const { admin, gate, smartGroup, insertUsers } = await startEngine()
  const open = await gate('Open')
  const { id } = await smartGroup('Fleet', [open], { isAuto: false })
  await insertUsers(1100)
  for (const name of ['u1', 'u2', 'u1050']) open.failing.add(name)
  const query = `query ($after: String) { smartGroup(id: ${id}) { audit(of: EVERYONE, outcomes: [FAIL], first: 2, after: $after) {
    totalCount pageInfo { endCursor } nodes { user { username } } } } }`

  const first = (await admin.query(query)).smartGroup.audit
  expect([first.totalCount, open.calls.map((call) => call.length).toSorted((a, b) => a - b)]).toEqual([
    4,
    [2, 101, 1000],
  ])
  const second = (await admin.query(query, { after: first.pageInfo.endCursor })).smartGroup.audit
  expect([second.totalCount, second.nodes.map(({ user }) => user.username)]).toEqual([4, ['u2', 'u1050']])
})
