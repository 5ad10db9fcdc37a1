// Changes run one at a time, so none may be long. An edit that affects many users is therefore saved at once, together
// with the list of those users, and its effects follow in changes of their own, between which others get their turn.
import { systemActor, type Actor } from './access/actor.ts'
import type { App } from './app.ts'
import type { BatchPlan, Change, PlannedMoves } from './change.ts'
import type { Db } from './database/client.ts'
import { LATEST_EVENT_ID_SQL } from './events/log.ts'
import { addMilliseconds, SECOND } from './time.ts'

/** The default of `app.usersPerChange`. */
export const USERS_PER_CHANGE = 500

/** Work that has made no progress for this long has lost its process, and is taken over. */
const ABANDONED_AFTER_MS = 15 * SECOND
const TAKE_OVER_POLL_MS = 5 * SECOND

/** List each kind in its feature's `batchedWork`, so that a server can finish it after a crash or a failure. */
export interface BatchedWork<Data = unknown> {
  /** The kind is stored, so it must not change. */
  readonly kind: string
  /** Set for work that exists only in memory. Its failure is thrown to the caller, who must have a way to repeat it. */
  readonly isInMemory?: boolean
  /** Works out what is due for these users now, and does it. The data has been through JSON. */
  apply(change: Change, data: Data, userIds: readonly number[]): Promise<void>
  /** Runs in the change of the last batch. */
  finish?(change: Change, data: Data): Promise<void>
}

/**
 * Applies work to some users: to a few within this change, and to many after it has committed and before `app.change`
 * returns. The result says whether the work is done already. A rehearsal cannot go on after its change, so it applies
 * the work to the users in its slice.
 */
export async function applyInBatches<Data>(
  change: Change,
  work: BatchedWork<Data>,
  data: Data,
  makePlan: () => BatchPlan | Promise<BatchPlan>,
): Promise<boolean> {
  const { rehearsal, actor } = change
  const plan = rehearsal?.plans.get(work.kind) ?? (await makePlan())
  const { userIds, moves: plannedMoves = {} } = plan
  if (userIds.length <= change.app.usersPerChange) {
    await work.apply(change, data, userIds)
    await work.finish?.(change, data)
    return true
  }

  if (rehearsal) {
    rehearsal.plans.set(work.kind, plan)
    const sliceIds = selectRehearsedUsers(change, userIds)
    if (sliceIds.length > 0) await work.apply({ ...change, plannedMoves }, data, sliceIds)
    return false
  }

  const [[id] = []] = await change.tuples<[number]>(
    `INSERT INTO batched_work (kind, data, user_ids, planned_moves, actor_id, actor_name, progressed_at)
     VALUES ($1, $2, $3, $4, $5, $6, $7) RETURNING id`,
    [
      work.kind,
      JSON.stringify(data),
      userIds.toSorted((a, b) => a - b),
      plannedMoves,
      actor.userId,
      actor.name,
      change.now,
    ],
  )
  change.afterCommit(() => finishWork(change.app, work, id, actor))
  return false
}

/** Of many users, a rehearsal takes only those in its slice. Without a slice it takes none, and will be repeated. */
export function selectRehearsedUsers(
  { app, rehearsal }: Change,
  userIds: readonly number[],
): readonly number[] {
  if (userIds.length <= app.usersPerChange) return userIds
  const slice = rehearsal?.slice
  return slice ? userIds.filter((id) => id >= slice.from && id <= slice.to) : []
}

/** The batch of a later edit can be one user's first, so each batch keeps to the plans of all unfinished work. */
const TAKE_BATCH_SQL = `
  UPDATE batched_work SET done = done + $3, progressed_at = $2 WHERE id = $1
  RETURNING data, user_ids[done - $3 + 1:done], done >= cardinality(user_ids),
    (SELECT jsonb_object_agg(key, value) FROM batched_work, jsonb_each(planned_moves))`

async function finishWork(
  app: App,
  work: BatchedWork,
  id: number | undefined,
  { userId, name }: Pick<Actor, 'userId' | 'name'>,
): Promise<void> {
  // The edit has been checked and saved. It must be finished even if its author loses their rights through it.
  const actor = { ...systemActor(name), userId }

  async function applyNextBatch(change: Change): Promise<boolean> {
    const [row] = await change.tuples<[unknown, number[], boolean, PlannedMoves | null]>(TAKE_BATCH_SQL, [
      id,
      change.now,
      app.usersPerChange,
    ])
    if (!row && work.isInMemory) throw new Error('Another server took the decisions for abandoned')
    if (!row) return false
    const [data, userIds, isLast, plannedMoves] = row
    const emit: Change['emit'] = (event) => change.emit({ ...event, isBatched: true })
    await work.apply({ ...change, emit, plannedMoves: plannedMoves ?? {} }, data, userIds)
    if (!isLast) return true
    await work.finish?.(change, data)
    await deleteWork(change, id)
    return false
  }

  try {
    while (await app.change(actor, applyNextBatch, { holder: `${work.kind} for ${name}` }));
  } catch (error) {
    if (work.isInMemory) {
      await deleteWork(app.db, id).catch(() => undefined)
      throw error
    }
    app.log.warn(
      { err: error, work: work.kind },
      'The effects of an edit were interrupted, and will be finished later',
    )
  }
}

const deleteWork = (db: Db, id: number | undefined) =>
  db.query('DELETE FROM batched_work WHERE id = $1', [id])

/** Does `applyInBatches` for decisions that have been made outside the lock. */
export async function changeInBatches(
  app: App,
  actor: Actor,
  plan: BatchPlan,
  apply: (change: Change, userIds: readonly number[]) => Promise<void>,
): Promise<void> {
  if (plan.userIds.length === 0) return
  const work: BatchedWork = {
    kind: 'decisions',
    isInMemory: true,
    apply: (change, _data, userIds) => apply(change, userIds),
  }
  await app.change(actor, (change) => applyInBatches(change, work, null, () => plan))
}

const getAbandonedTime = (app: App) => addMilliseconds(app.now(), -ABANDONED_AFTER_MS)

/** Finishes the work of processes that have ended or failed in the middle of it. */
export const finishAbandonedWork = (
  app: App,
  kinds: readonly BatchedWork[],
  stop: AbortSignal,
): Promise<void> =>
  app.poller.run(TAKE_OVER_POLL_MS, stop, async () => {
    const rows = await app.db
      .query<{ id: number; kind: string; userId: number | null; name: string }>(
        'SELECT id, kind, actor_id AS "userId", actor_name AS name FROM batched_work WHERE progressed_at < $1 ORDER BY id',
        [getAbandonedTime(app)],
      )
      .catch(() => [])
    for (const { id, kind, ...author } of rows) {
      const work = kinds.find((each) => each.kind === kind)
      await (work ? finishWork(app, work, id, author) : deleteWork(app.db, id).catch(() => undefined))
    }
  })

/**
 * Returns the id of the newest event, or undefined while some work is half done. Work that keeps failing does not
 * count, or it would stop everything that waits for it.
 */
export async function findSettledEventId(app: App): Promise<number | undefined> {
  const [row] = await app.db.prepared.tuples<[id: number]>(
    `SELECT (${LATEST_EVENT_ID_SQL})
     WHERE NOT EXISTS (SELECT FROM batched_work WHERE progressed_at >= $1)`,
    [addMilliseconds(getAbandonedTime(app), -ABANDONED_AFTER_MS)],
  )
  return row?.[0]
}
