// Finds out why the users of a batch have moved, or would move, between states and groups.
import type { NamedEntity } from '@muster-auth/sdk'
import { ORGANIZATION_GROUPS_TARGET } from '../../brake/subjects.ts'
import { Evaluator } from '../../filter-engine/evaluator.ts'
import { REDACTED_REASON } from '../../groups/members.ts'
import { fromStoredResults } from '../../groups/recorded-results.ts'
import type { RecordedResult } from '../../groups/recorded-results.ts'
import type { App } from '../../platform/app.ts'
import { fromStoredReason, type StoredReason } from '../../platform/database/stored-text.ts'
import type { UserEvents } from '../../platform/events/catalogue.ts'
import { formatMessage, joinTexts, translatable } from '../../platform/message.ts'
import { describeResults } from '../../smart-groups/engine/decide.ts'
import { findDueStateMoves } from '../../states/assign.ts'
import { explainStateMoves } from '../../states/history.ts'
import type { ProjectedBatch } from '../project.ts'
import type { DifferenceCause } from './difference.ts'

export interface StateCause extends DifferenceCause {
  /** The state in which the user ends up if nothing is held. */
  readonly state: NamedEntity
}

export interface GroupCause extends DifferenceCause {
  /** Whether the user ends up in the group if nothing is held and no grace period is cancelled. */
  readonly joined: boolean
}

/** By the id of the user, and then by the id of the group. */
export type GroupCauses = Map<number, Map<string, GroupCause>>

const listUserIds = ({ projections }: ProjectedBatch) =>
  projections.map(({ before }) => Number(before.facts.id))

/** A user who is in the right state has a cause only if they have moved since the import. */
export async function loadStateCauses({ db }: App, batch: ProjectedBatch): Promise<Map<number, StateCause>> {
  const { heldKeys, ruleSet } = batch.rehearsed
  const userIds = listUserIds(batch)
  const causes = new Map<number, StateCause>()
  function add(userId: number, stateId: number, cause: DifferenceCause) {
    const state = ruleSet.catalogue.states.get(stateId)
    if (state) causes.set(userId, { ...cause, state })
  }
  const made = await db.query<StoredReason & { userId: number; to: number }>(
    `SELECT DISTINCT ON (user_id) user_id AS "userId", new_state_id AS "to", reason, translatable_reason AS "translatableReason"
     FROM state_changes WHERE user_id = ANY($1) ORDER BY user_id, id DESC`,
    [userIds],
  )
  for (const row of made) add(row.userId, row.to, { status: 'done', reason: fromStoredReason(row) })

  const entries = await db.tuples<[userId: number, isWaiting: boolean]>(
    `SELECT user_id, bool_or(e.status = 'waiting') FROM hold_entries e JOIN holds ON id = hold_id
     WHERE is_active AND state_id IS NOT NULL AND kind <> 'grant' AND user_id = ANY($1) GROUP BY 1`,
    [userIds],
  )
  const isWaiting = new Map(entries)
  const statesAfter = new Map(
    batch.projections.map(({ after }) => [Number(after?.facts.id), after?.facts.state.id]),
  )
  const due = (await findDueStateMoves(db, userIds)).map((move) => ({
    ...move,
    origin: 'automatic' as const,
  }))
  for (const { userId, from, to, reason } of await explainStateMoves(db, due)) {
    const isHeld = isWaiting.get(userId) || heldKeys.has(`state:${from}`) || heldKeys.has(`state:${to}`)
    // A move that is neither made nor waiting has been rejected.
    if (isWaiting.get(userId) || statesAfter.get(userId) === String(to))
      add(userId, to, { status: isHeld ? 'held' : 'due', reason })
  }
  return causes
}

const describeFailures = (results: readonly RecordedResult[]) =>
  translatable('Fails: {filters}', {
    filters: describeResults(results.filter(({ outcome }) => outcome === 'FAIL')),
  })

type AddCause = (userId: number, groupId: string | number, cause: GroupCause) => void
type MoveRow = StoredReason & { userId: number; groupId: string; joined: boolean }

async function addMadeMoves({ db }: App, batch: ProjectedBatch, add: AddCause): Promise<void> {
  // The reason for a removal from an internal group is kept from the member, but the filters' results are stored.
  const rows = await db.query<MoveRow & { results: unknown }>(
    `SELECT DISTINCT ON (user_id, group_id) user_id AS "userId", group_id::text AS "groupId", joined, reason,
       translatable_reason AS "translatableReason", CASE WHEN reason = $2 THEN filter_results END AS results
     FROM membership_changes WHERE user_id = ANY($1) ORDER BY user_id, group_id, id DESC`,
    [listUserIds(batch), formatMessage(REDACTED_REASON)],
  )
  for (const row of rows) {
    const results = fromStoredResults(row.results ?? [])
    const reason = results.some(({ outcome }) => outcome === 'FAIL')
      ? describeFailures(results)
      : fromStoredReason(row)
    add(row.userId, row.groupId, { joined: row.joined, status: 'done', reason })
  }
}

/** These are the only grace periods that go on after the trial. Their filters are asked what is wrong. */
async function addImportedGraces(app: App, batch: ProjectedBatch, add: AddCause): Promise<void> {
  const { catalogue } = batch.rehearsed.ruleSet
  const graces = await app.db.prisma.gracePeriod.findMany({
    where: { beganInTrial: false, userId: { in: listUserIds(batch) } },
    orderBy: { expiresAt: 'desc' },
  })
  const graceIds = new Set(graces.map(({ userId }) => String(userId)))
  const users = batch.projections.flatMap(({ after }) =>
    after && graceIds.has(after.facts.id) ? after.facts : [],
  )
  const positions = new Map(users.map(({ id }, position) => [Number(id), position]))
  const getResults = new Evaluator(app, catalogue).batch(users)
  for (const { userId, groupId, filterId, expiresAt } of graces) {
    const position = positions.get(userId)
    if (position === undefined) continue
    const results = await getResults(filterId)
    if (results.checks[position] !== false) continue
    await results.loadMessages([position])
    const { filterName } = results
    const failure = describeFailures([
      { filterId: String(filterId), filterName, outcome: 'FAIL', message: results.getMessage(position) },
    ])
    const reason = joinTexts(
      [failure, translatable('Alliance Auth has announced this grace period too.')],
      '. ',
    )
    add(userId, groupId, { joined: false, status: 'grace', reason, graceEndsAt: expiresAt })
  }
}

async function addWaitingMoves({ db }: App, batch: ProjectedBatch, add: AddCause): Promise<void> {
  const rows = await db.query<MoveRow>(
    `SELECT user_id AS "userId", split_part(key, ':', 2) AS "groupId", kind = 'addition' AS joined, reason,
       translatable_reason AS "translatableReason"
     FROM hold_entries e JOIN holds ON id = hold_id, unnest(CASE WHEN target = $2 THEN reason_keys ELSE ARRAY[target] END) key
     WHERE is_active AND e.status = 'waiting' AND kind <> 'grant' AND key ~ '^(group|bulk):[0-9]' AND user_id = ANY($1)`,
    [listUserIds(batch), ORGANIZATION_GROUPS_TARGET],
  )
  for (const row of rows)
    add(row.userId, row.groupId, { joined: row.joined, status: 'held', reason: fromStoredReason(row) })
}

const isMembershipEvent = (event: {
  type: string
}): event is { type: string; data: UserEvents['membership_changed'] } => event.type === 'membership_changed'

/** Each step overrides the earlier ones, so the result is the last thing that happens to each user in each group. */
export async function loadGroupCauses(
  app: App,
  batch: ProjectedBatch,
  stateCauses: ReadonlyMap<number, StateCause>,
): Promise<GroupCauses> {
  const causes: GroupCauses = new Map()
  const add: AddCause = (userId, groupId, cause) =>
    void causes.set(userId, (causes.get(userId) ?? new Map<string, GroupCause>()).set(String(groupId), cause))
  await addMadeMoves(app, batch, add)
  await addImportedGraces(app, batch, add)
  for (const { decisions } of batch.projections) {
    for (const { userId, rule, reason, gracesStarted } of decisions) {
      const earlier = causes.get(userId)?.get(String(rule.id))?.graceEndsAt
      const graceEndsAt = new Date(Math.min(...gracesStarted.map(({ expiresAt }) => expiresAt.getTime())))
      if (gracesStarted.length > 0 && !(earlier && earlier < graceEndsAt))
        add(userId, rule.id, { joined: false, status: 'grace', reason, graceEndsAt })
    }
  }
  await addWaitingMoves(app, batch, add)
  for (const { userId, rule, action, reason } of batch.heldDecisions)
    add(userId, rule.id, { joined: action === 'add', status: 'held', reason })

  for (const { before, events, decisions } of batch.projections) {
    const userId = Number(before.facts.id)
    const isStateHeld = stateCauses.get(userId)?.status === 'held'
    for (const event of events) {
      if (!isMembershipEvent(event)) continue
      const { groupId, joined } = event.data
      const isHeld = isStateHeld || batch.rehearsed.heldKeys.has(`group:${groupId}`)
      add(userId, groupId, { joined, status: isHeld ? 'held' : 'due', reason: fromStoredReason(event.data) })
    }
    for (const { rule, action, reason } of decisions) {
      const dependsOnState = rule.stateIds.length > 0 || rule.reads.facts.has('state')
      if (action !== 'keep')
        add(userId, rule.id, {
          joined: action === 'add',
          status: isStateHeld && dependsOnState ? 'held' : 'due',
          reason,
        })
    }
  }
  return causes
}
