import { setImmediate } from 'node:timers/promises'
import type { Fact } from '@muster-auth/sdk'
import { chunk } from 'es-toolkit'
import type { FilterCatalogue } from '../../filter-engine/catalogue.ts'
import { FactLoader, queryForUsers, type UserSelection, type Subject } from '../../filter-engine/facts.ts'
import type { Db } from '../../platform/database/client.ts'
import type { HoldStatus } from '../../platform/database/generated/client.ts'
import { latestEventId } from '../../platform/events/log.ts'
import type { Grace } from './decide.ts'
import type { Rule } from './rules.ts'

/** Small enough that its facts die young, which is cheap, and that requests are served between batches. */
const BATCH_SIZE = 1000

export type UserSet = 'everyone' | ReadonlySet<number>

export interface HeldRemoval {
  readonly holdId: number
  readonly groupId: number
  readonly status: HoldStatus
  readonly grounds: readonly string[]
}

export interface UserBatch {
  /** The newest event before the facts were read. */
  readonly asOf: number
  readonly users: Subject[]
  /** By user id. */
  readonly graces: ReadonlyMap<string, readonly (Grace & { readonly groupId: number })[]>
  /** By user id. */
  readonly held: ReadonlyMap<string, readonly HeldRemoval[]>
}

/** The users of each batch, with the newest event at a moment before their facts are read. */
async function* portions(db: Db, scope: UserSet): AsyncGenerator<{ selection: UserSelection; asOf: number }> {
  if (scope !== 'everyone') {
    for (const selection of chunk([...scope], BATCH_SIZE)) yield { selection, asOf: await latestEventId(db) }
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

/** For work that is started ahead of need: if the caller stops early, nobody waits for it. */
function ahead<Result>(work: Promise<Result>): Promise<Result> {
  work.catch(() => undefined)
  return work
}

/** The facts that some rules need, a batch at a time. The next is read while the caller judges this one. */
export async function* batches(db: Db, catalogue: FilterCatalogue, rules: readonly Rule[], scope: UserSet) {
  const loader = new FactLoader(db, catalogue, [
    'groups',
    ...rules.flatMap<Fact>(({ reads }) => [...reads.facts]),
  ])
  const remaining = portions(db, scope)
  let upcoming = remaining.next()

  async function read(): Promise<UserBatch | undefined> {
    const { done, value } = await upcoming
    if (done) return undefined
    upcoming = ahead(remaining.next())
    const { selection, asOf } = value
    const [users, graces, held] = await Promise.all([
      loader.load(selection),
      queryForUsers<[userId: string, groupId: number, filterId: number, expiresAt: Date]>(
        db,
        selection,
        'SELECT user_id::text, group_id, filter_id, expires_at FROM grace_periods WHERE user_id $selected',
      ),
      queryForUsers<[userId: string, removals: HeldRemoval[]]>(
        db,
        selection,
        `SELECT user_id::text,
           json_agg(json_build_object('holdId', id, 'groupId', group_id, 'status', status, 'grounds', grounds))
         FROM held_removals JOIN holds ON id = hold_id
         WHERE group_id IS NOT NULL AND user_id $selected GROUP BY user_id`,
      ),
    ])
    return {
      asOf,
      users,
      graces: Map.groupBy(
        graces.map(([userId, groupId, filterId, expiresAt]) => ({ userId, groupId, filterId, expiresAt })),
        ({ userId }) => userId,
      ),
      held: new Map(held),
    }
  }

  for (let next = read(), batch = await next; batch; batch = await next) {
    next = ahead(read())
    // Lets the statements go out, so that the database works while the caller does.
    await setImmediate()
    yield batch
  }
}

export async function membersOf(db: Db, rules: readonly Rule[]): Promise<Set<number>> {
  const rows = await db.tuples<[userId: number]>(
    'SELECT DISTINCT user_id FROM memberships WHERE group_id = ANY($1) ORDER BY user_id',
    [rules.map(({ id }) => id)],
  )
  return new Set(rows.flat())
}
