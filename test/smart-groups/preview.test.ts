import { expect, test } from 'vitest'
import { DAY, addMilliseconds } from '../../server/platform/time.ts'
import { startCommunity } from '../group-requests/support.ts'
import { ENEMY, HOME } from '../support/community.ts'
import { waitUntilIdle } from '../support/subscriptions.ts'
import { startEngine } from './support.ts'

const PREVIEW = `query (
  $smartGroup: SmartGroupDraftInput, $filters: [FilterDraftInput!],
  $first: Int, $after: String, $effect: PreviewEffect, $groupId: ID
) {
  preview(smartGroup: $smartGroup, filters: $filters, first: $first, after: $after, effect: $effect, groupId: $groupId) {
    errors { field code message }
    groups { groupId groupName joining leaving enteringGrace }
    changes {
      totalCount pageInfo { hasNextPage endCursor }
      nodes { user { username } groupName effect reason graceEndsAt filterResults { filterId outcome } }
    }
  }
}`

const lines = ({ changes }) =>
  changes.nodes.map((each) => `${each.user.username} ${each.effect} ${each.groupName}`)

/** Ada and Bo are in Fleet and so in Wing, which allows grace. Cy is with the enemy. */
async function setUp() {
  const muster = await startCommunity()
  await muster.user('ada', ['home'])
  await muster.user('bo', ['miners'])
  await muster.user('cy', ['enemy'])
  const atHome = await muster.filter('alliance', { ids: [HOME.id] }, { name: 'At home' })
  const fleet = await muster.smartGroup('Fleet', [atHome])
  const inFleet = await muster.filter('group', { ids: [fleet.id] }, { name: 'In fleet' })
  const wing = await muster.smartGroup('Wing', [inFleet], { allowGrace: true })
  for (const group of [fleet, wing]) await muster.run(group)
  const preview = async (variables: object) => (await muster.admin.query(PREVIEW, variables)).preview
  return { ...muster, atHome, inFleet, fleet, wing, preview }
}

test('a preview counts and pages who would join, leave or enter grace, in dependent groups too', async () => {
  const { preview, atHome, wing, clock, ...muster } = await setUp()
  await muster.smartGroup('Unrelated', [await muster.filter('test.scripted', {})])
  const filters = [{ id: atHome.id, config: { ids: [ENEMY.id] } }]

  const page = await preview({ filters, first: 3 })
  expect(page.groups).toMatchObject([
    { groupName: 'Fleet', joining: 1, leaving: 2, enteringGrace: 0 },
    { groupName: 'Wing', joining: 1, leaving: 0, enteringGrace: 2 },
  ])
  expect(lines(page)).toEqual(['ada LEAVE Fleet', 'ada GRACE Wing', 'bo LEAVE Fleet'])
  expect(page.changes).toMatchObject({ totalCount: 6, pageInfo: { hasNextPage: true } })
  expect(page.changes.nodes[1]).toMatchObject({
    reason: expect.stringContaining('In fleet'),
    graceEndsAt: addMilliseconds(clock.now(), 5 * DAY).toISOString(),
  })
  const rest = await preview({ filters, after: page.changes.pageInfo.endCursor })
  expect(lines(rest)).toEqual(['bo GRACE Wing', 'cy JOIN Fleet', 'cy JOIN Wing'])
  expect(lines(await preview({ filters, effect: 'JOIN', groupId: wing.id }))).toEqual(['cy JOIN Wing'])
})

test('a preview of a new group with new, nested filters leaves the whole database as it was', async () => {
  const muster = await setUp()
  const { db } = muster.app
  async function dump() {
    const tables = await db.tuples<[string]>(
      `SELECT relname FROM pg_class WHERE relkind IN ('r', 'S') AND relnamespace = 'public'::regnamespace ORDER BY 1`,
    )
    return Promise.all(tables.map(async ([name]) => [name, await db.query(`SELECT * FROM "${name}"`)]))
  }
  await waitUntilIdle(muster)
  const before = await dump()

  const result = await muster.preview({
    smartGroup: { name: 'Outsiders', isAuto: true, filterIds: ['either'] },
    filters: [
      {
        key: 'either',
        kind: 'filters.expression',
        config: { operator: 'any', terms: ['foe', muster.atHome.id] },
      },
      { key: 'foe', kind: 'filters.alliance', config: { ids: [ENEMY.id] } },
    ],
  })
  expect(result.groups).toMatchObject([{ groupId: null, groupName: 'Outsiders', joining: 3 }])
  expect(result.changes.nodes[0].filterResults).toEqual([{ filterId: 'either', outcome: 'PASS' }])
  await muster.preview({ filters: [{ id: muster.atHome.id, config: { ids: [ENEMY.id] } }] })
  expect(await dump()).toEqual(before)
})

test('a preview refuses an edit as saving it would, and is for admins', async () => {
  const { preview, admin, as, atHome, inFleet, fleet, wing } = await setUp()
  const under = (prefix: string, { errors }) =>
    errors.map((error) => ({ ...error, field: prefix + error.field }))

  for (const edit of [
    { config: { ids: 'all' } },
    { kind: 'gone.kind' },
    { kind: 'filters.corporation' },
    { kind: 'filters.group', config: { ids: ['999'] } },
    { kind: 'filters.group', config: { ids: [wing.id] } },
    { kind: 'filters.expression', config: { operator: 'all', terms: [atHome.id] } },
    { id: '999' },
  ]) {
    const input = { id: atHome.id, ...edit }
    const errors = under('filters.0.', await admin.attempt('updateFilter', input))
    expect(errors).not.toEqual([])
    expect(await preview({ filters: [input] })).toEqual({ errors, groups: null, changes: null })
  }
  for (const filterIds of [[inFleet.id], ['999']]) {
    const errors = under('smartGroup.', await admin.attempt('updateSmartGroup', { id: fleet.id, filterIds }))
    expect(errors).not.toEqual([])
    expect((await preview({ smartGroup: { groupId: fleet.id, filterIds } })).errors).toEqual(errors)
  }
  for (const filters of [
    [],
    [{}],
    [{ key: 'new' }],
    [{ id: atHome.id }, { id: atHome.id }],
    [{ key: '7' }],
  ]) {
    expect((await preview({ filters })).errors).toMatchObject([{ code: 'invalid' }])
  }
  expect(await (await as('ada')).errorCodes(PREVIEW, { smartGroup: {} })).toEqual(['forbidden'])
})

test('further pages of a preview run no filter, and a first page is always evaluated anew', async () => {
  const { admin, gate, insertUsers } = await startEngine()
  await insertUsers(5)
  const open = await gate('Open')
  const query = `query ($after: String) {
    preview(smartGroup: { isAuto: true, requiresMain: false, filterIds: [${open.id}] }, first: 2, after: $after) {
      changes { totalCount pageInfo { endCursor } nodes { user { username } } } } }`
  async function load(after?: string) {
    const { totalCount, pageInfo, nodes } = (await admin.query(query, { after })).preview.changes
    return { page: `${nodes.map(({ user }) => user.username)} of ${totalCount}`, next: pageInfo.endCursor }
  }

  const first = await load()
  const second = await load(first.next)
  expect([first.page, second.page, (await load(second.next)).page]).toEqual([
    'u1,u2 of 5',
    'u3,u4 of 5',
    'u5 of 5',
  ])
  expect(open.calls).toHaveLength(1)
  open.failing.add('u1')
  expect((await load()).page).toBe('u2,u3 of 4')
})
