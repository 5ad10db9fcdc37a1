import { setImmediate } from 'node:timers/promises'
import type { Fact } from '@muster-auth/sdk'
import { chunk } from 'es-toolkit'
import type { HoldEntry } from '../../brake/holds.ts'
import type { FilterCatalogue } from '../../filter-engine/catalogue.ts'
import { FactLoader, queryForUsers, type UserSelection, type UserFacts } from '../../filter-engine/facts.ts'
import type { Db } from '../../platform/database/client.ts'
import { latestEventId } from '../../platform/events/log.ts'
import type { Grace } from './decide.ts'
import type { Rule } from './rules.ts'

/** Small batches are cheap to garbage-collect, and requests can be served between them. */
const BATCH_SIZE = 1000

/** Every user, or the users with these ids. */
export type UserSet = 'everyone' | ReadonlySet<number>

type InGroup<Item> = Item & { readonly groupId: number }

export interface UserBatch {
  /** The id of the newest event just before the facts were read. */
  readonly asOf: number
  readonly users: UserFacts[]
  readonly gracesByUser: ReadonlyMap<string, readonly InGroup<Grace>[]>
  readonly holdEntriesByUser: ReadonlyMap<string, readonly InGroup<HoldEntry>[]>
}

/** Yields the users of each batch, with the id of the newest event before their facts are read. */
async function* selectBatches(
  db: Db,
  userSet: UserSet,
): AsyncGenerator<{ selection: UserSelection; asOf: number }> {
  if (userSet !== 'everyone') {
    for (const selection of chunk([...userSet], BATCH_SIZE))
      yield { selection, asOf: await latestEventId(db) }
    return
  }
  for (let after = 0; ;) {
    const [[row], asOf] = await Promise.all([
      db.tuples<[number | null]>(
        'SELECT max(id) FROM (SELECT id FROM users WHERE id > $1 ORDER BY id LIMIT $2) batch',
        [after, BATCH_SIZE],
      ),
      latestEventId(db),
    ])
    if (!row?.[0]) return
    yield { selection: { from: after + 1, to: row[0] }, asOf }
    after = row[0]
  }
}

/**
 * Keeps a prefetch that fails from being an unhandled rejection if the caller stops early and never awaits
 * it.
 */
function prefetch<Result>(work: Promise<Result>): Promise<Result> {
  work.catch(() => undefined)
  return work
}

/** Yields the facts that some rules need, in batches. The next batch loads while the caller works. */
export async function* loadUserBatches(
  db: Db,
  catalogue: FilterCatalogue,
  rules: readonly Rule[],
  userSet: UserSet,
) {
  const loader = new FactLoader(db, catalogue, [
    'groups',
    ...rules.flatMap<Fact>(({ reads }) => [...reads.facts]),
  ])
  const remaining = selectBatches(db, userSet)
  let upcoming = remaining.next()

  async function loadNext(): Promise<UserBatch | undefined> {
    const { done, value } = await upcoming
    if (done) return undefined
    upcoming = prefetch(remaining.next())
    const { selection, asOf } = value
    const [users, graces, holdEntries] = await Promise.all([
      loader.load(selection),
      queryForUsers<[userId: string, groupId: number, filterId: number, expiresAt: Date]>(
        db,
        selection,
        'SELECT user_id::text, group_id, filter_id, expires_at FROM grace_periods WHERE user_id $selected',
      ),
      queryForUsers<[userId: string, entries: InGroup<HoldEntry>[]]>(
        db,
        selection,
        `SELECT user_id::text,
           json_agg(json_build_object('holdId', id, 'groupId', group_id, 'status', status, 'reasonKeys', grounds))
         FROM held_removals JOIN holds ON id = hold_id
         WHERE group_id IS NOT NULL AND user_id $selected GROUP BY user_id`,
      ),
    ])
    return {
      asOf,
      users,
      gracesByUser: Map.groupBy(
        graces.map(([userId, groupId, filterId, expiresAt]) => ({ userId, groupId, filterId, expiresAt })),
        ({ userId }) => userId,
      ),
      holdEntriesByUser: new Map(holdEntries),
    }
  }

  for (let next = loadNext(), batch = await next; batch; batch = await next) {
    next = prefetch(loadNext())
    // This lets the queries go out, so that the database and the caller work at the same time.
    await setImmediate()
    yield batch
  }
}

export async function loadMemberIds(db: Db, rules: readonly Rule[]): Promise<Set<number>> {
  const rows = await db.tuples<[userId: number]>(
    'SELECT DISTINCT user_id FROM memberships WHERE group_id = ANY($1) ORDER BY user_id',
    [rules.map(({ id }) => id)],
  )
  return new Set(rows.flat())
}
