import { setImmediate } from 'node:timers/promises'
import type { Fact } from '@muster-auth/sdk'
import { chunk } from 'es-toolkit'
import type { FilterCatalogue } from '../../filter-engine/catalogue.ts'
import { FactLoader, type UserSelection, type UserFacts } from '../../filter-engine/facts.ts'
import type { Db } from '../../platform/database/client.ts'
import { LATEST_EVENT_ID_SQL, latestEventId } from '../../platform/events/log.ts'
import { loadUnhandledEvents, type UnhandledEvent } from './origins.ts'
import type { Rule } from './rules.ts'
import { loadStandings, type Standings } from './standing.ts'

/** Small batches are cheap to garbage-collect, and requests can be served between them. */
const BATCH_SIZE = 1000
const BATCHES_AHEAD = 2

/** Every user, or the users with these ids. */
export type UserSet = 'everyone' | ReadonlySet<number>

export interface UserBatch {
  /** The id of the newest event just before the facts were read. */
  readonly asOf: number
  readonly users: UserFacts[]
  readonly catalogue: FilterCatalogue
  readonly standings: Standings
  readonly events: UnhandledEvent[]
}

/** Yields the users of each batch, with the id of the newest event before their facts are read. */
async function* selectBatches(
  db: Db,
  userSet: UserSet,
  start: number,
): AsyncGenerator<{ selection: UserSelection; asOf: number }> {
  if (userSet !== 'everyone') {
    for (const selection of chunk(
      [...userSet].filter((id) => id > start),
      BATCH_SIZE,
    ))
      yield { selection, asOf: await latestEventId(db) }
    return
  }
  for (let after = start; ;) {
    const [[to, asOf] = []] = await db.prepared.tuples<[number | null, number]>(
      `SELECT max(id), (${LATEST_EVENT_ID_SQL}) FROM (SELECT id FROM users WHERE id > $1 ORDER BY id LIMIT ${BATCH_SIZE}) batch`,
      [after],
    )
    if (!to || asOf === undefined) return
    yield { selection: { from: after + 1, to }, asOf }
    after = to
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

/** The facts that some rules need. */
export const listNeededFacts = (rules: readonly Rule[]): Fact[] => [
  'groups',
  ...rules.flatMap<Fact>(({ reads }) => [...reads.facts]),
]

/** Yields what `load` reads about each batch of users. The next batches load while the caller works. */
export async function* readInBatches<Batch extends object>(
  db: Db,
  userSet: UserSet,
  load: (selection: UserSelection, asOf: number) => Promise<Batch>,
  /** Only the users with greater ids are read. */
  after = 0,
): AsyncGenerator<Batch, undefined> {
  const remaining = selectBatches(db, userSet, after)
  async function loadNext(): Promise<Batch | undefined> {
    const { done, value } = await remaining.next()
    return done ? undefined : load(value.selection, value.asOf)
  }

  const loading = Array.from({ length: BATCHES_AHEAD }, () => prefetch(loadNext()))
  for (let batch = await loading.shift(); batch; batch = await loading.shift()) {
    loading.push(prefetch(loadNext()))
    // This lets the queries go out, so that the database and the caller work at the same time.
    await setImmediate()
    yield batch
  }
}

/** Yields users in batches, with everything that a decision about them needs. */
export function loadUserBatches(
  db: Db,
  { catalogue, facts, now }: { catalogue: FilterCatalogue; facts: readonly Fact[]; now: Date },
  userSet: UserSet,
): AsyncGenerator<UserBatch, undefined> {
  const loader = new FactLoader(db, catalogue, facts)
  return readInBatches(db, userSet, async (selection, asOf) => {
    const [users, standings, events] = await Promise.all([
      loader.load(selection),
      loadStandings(db, selection, now),
      loadUnhandledEvents(db, selection),
    ])
    return { asOf, users, catalogue, standings, events }
  })
}

/** Loads the members of some groups, and the former members whom the undo of an edit could bring back. */
export async function loadMemberIds(db: Db, rules: readonly Rule[]): Promise<Set<number>> {
  const rows = await db.tuples<[userId: number]>(
    `SELECT user_id FROM memberships WHERE group_id = ANY($1)
     UNION SELECT user_id FROM recent_moves WHERE target = ANY($2) AND kind = 'removal' AND undone_by <> '{}'
     ORDER BY user_id`,
    [rules.map(({ id }) => id), rules.map(({ id }) => `group:${id}`)],
  )
  return new Set(rows.flat())
}
