// Measures how long a small write waits while a large edit, and all that follows from it, is carried out.
import assert from 'node:assert/strict'
import { setTimeout as sleep } from 'node:timers/promises'
import { range } from 'es-toolkit'
import { execute } from '../support/postgres.ts'
import { timed, waitUntilIdle, type Community, type Server } from './harness.ts'
import { allianceId, createRule, vacuumAndCheckpoint } from './population.ts'

const [MEMBER_STATE, BLUE_STATE] = ['2', '3']
/** This group has half of the users. */
const G0 = '1'

/** Each edit, with a count of rows that shows that it has happened, as a share of all users. */
function listEdits(
  { databaseUrl }: Community,
  { admin }: Server,
): [name: string, edit: () => Promise<unknown>, rows: string, share: number][] {
  const alliances = (count: number) => range(count).map(allianceId)
  const waiting = `hold_entries WHERE status = 'waiting'`
  let smartGroupId = ''
  async function approve() {
    const [{ id }] = (await admin.query('{ holds(status: OPEN) { nodes { id } } }')).holds.nodes
    await admin.mutate('approveHold', { id })
  }
  async function replaceRule() {
    const nobody = {
      name: 'nobody',
      kind: 'filters.alliance',
      config: { ids: [allianceId(99)] },
      graceDays: 0,
    }
    const { filter } = await admin.mutate('createFilter', nobody, 'filter { id }')
    await admin.mutate('updateSmartGroup', { id: smartGroupId, filterIds: [filter.id] })
  }
  async function deleteGroup() {
    await execute(databaseUrl, `UPDATE filters SET config = '{"ids": ["2"]}' WHERE kind = 'filters.group'`)
    await admin.mutate('deleteGroup', { id: G0 })
  }
  const forecast = () =>
    admin.query(`{ forecast { deleteState(input: { id: ${MEMBER_STATE} }) { userCount } } }`)
  const createState = { name: 'New', priority: 10, allianceIds: alliances(6) }
  const inState = (name: string) => `users JOIN states s ON s.id = state_id WHERE s.name = '${name}'`

  return [
    [
      'Fill a smart group',
      async () => (smartGroupId = await createRule(admin)),
      'memberships WHERE group_id > 10',
      0.3504,
    ],
    ['Edit its rule, which is held', replaceRule, waiting, 0.3504],
    ['Approve the removals', approve, 'memberships WHERE group_id > 10', 0],
    [
      'Edit a state, which is held',
      () => admin.mutate('updateState', { id: MEMBER_STATE, allianceIds: alliances(1) }),
      waiting,
      0.45,
    ],
    [
      'Undo the edit',
      () => admin.mutate('updateState', { id: MEMBER_STATE, allianceIds: alliances(6) }),
      waiting,
      0,
    ],
    ['Forecast deleting a state', forecast, inState('Member'), 0.54],
    ['Delete a state', () => admin.mutate('deleteState', { id: MEMBER_STATE }), inState('Guest'), 0.68],
    ['Fill a new state', () => admin.mutate('createState', createState), inState('New'), 0.45],
    [
      'Limit a group to a state, which is held',
      () => admin.mutate('updateGroup', { id: G0, stateIds: [BLUE_STATE] }),
      waiting,
      0.38,
    ],
    ['Delete a group', deleteGroup, `membership_changes WHERE cause = 'group_deleted'`, 0.5],
  ]
}

/** Yields each edit's name, how long it and its effects took, and the longest time of a small write meanwhile. */
export async function* measureLargeEdits(community: Community, server: Server) {
  const { databaseUrl, users } = community
  for (const [name, edit, rows, share] of listEdits(community, server)) {
    await vacuumAndCheckpoint(databaseUrl)
    let isDone = false
    const editing = timed(() => edit().then(() => waitUntilIdle(community))).finally(() => (isDone = true))
    const waits: number[] = []
    const writeUntilDone = async () => {
      waits.push(
        await timed(() =>
          server.admin.mutate('updateUser', { userId: '2', firstName: `Name ${waits.length}` }),
        ),
      )
      await sleep(50)
      if (!isDone) await writeUntilDone()
    }
    const [total] = await Promise.all([editing, writeUntilDone()])
    const [{ count }] = await execute(databaseUrl, `SELECT count(*)::int FROM ${rows}`)
    assert.equal(count, Math.round(share * users), name)
    yield { name, total, longestWait: Math.max(...waits) }
  }
}
