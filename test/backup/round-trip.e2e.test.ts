import { defineHandler, defineJob, definePlugin, events, z } from '@muster-auth/sdk'
import { expect, test } from 'vitest'
import { createUser } from '../../server/accounts/users.ts'
import { openBackup } from '../../server/backup/read-file.ts'
import { listSchemasWithAddedEnumValues } from '../../server/backup/rebuild-tables.ts'
import { OPERATOR } from '../../server/platform/access/actor.ts'
import { releaseDueRuns } from '../../server/platform/postponed-runs.ts'
import { waitUntilIdle } from '../../server/testing/wait-until-idle.ts'
import { createCommunityBuilder } from '../support/community.ts'
import { execute } from '../support/postgres.ts'
import { scratchDatabase } from '../support/scratch.ts'
import { openTestApp, startServer } from '../support/server.ts'
import { subscribe } from '../support/subscriptions.ts'
import { createBackup, dumpDatabase, restoreFromFile } from './support.ts'

const ODDITIES = String.raw`
  CREATE TYPE mood AS ENUM ('cross');
  ALTER TYPE mood ADD VALUE 'calm';
  CREATE TABLE "odd ""things""" (
    id bigint GENERATED ALWAYS AS IDENTITY (START 9007199254740993) PRIMARY KEY,
    parent bigint REFERENCES "odd ""things""",
    owner int REFERENCES public.users,
    "Text" text, size int GENERATED ALWAYS AS (length("Text")) STORED,
    moods mood[], bytes bytea, raw json, ratio float8, span interval, at timestamptz, bits bit(3)
  );
  CREATE TABLE counter (value int);
  INSERT INTO counter VALUES (0);
  CREATE FUNCTION count_up() RETURNS trigger LANGUAGE plpgsql AS
    'BEGIN UPDATE plugin_odd.counter SET value = value + 1; RETURN NEW; END';
  CREATE TRIGGER counting AFTER INSERT ON "odd ""things""" FOR EACH ROW EXECUTE FUNCTION count_up();
  CREATE TABLE parts (day int, owner int REFERENCES public.users) PARTITION BY RANGE (day);
  CREATE TABLE early PARTITION OF parts FOR VALUES FROM (0) TO (100000);
  CREATE MATERIALIZED VIEW total AS SELECT count(*)::int FROM parts`

const odd = definePlugin({ id: 'odd', migrations: [{ name: 'oddities', sql: ODDITIES }] })
const THINGS = 'plugin_odd."odd ""things"""'

test('every row, index and sequence comes back, also of a plugin that is no longer configured', async () => {
  const { app, databaseUrl, stop } = await openTestApp({
    config: { plugins: [odd] },
    databaseUrl: await scratchDatabase(),
  })
  await createUser(app, OPERATOR, { username: 'ada' })
  await stop()
  await execute(
    databaseUrl,
    String.raw`INSERT INTO ${THINGS} (parent, owner, "Text", moods, bytes, raw, ratio, span, at, bits) VALUES
      (9007199254740994, 1, E'line\n\u2028\\N\t"😀', '{calm,NULL}', '\x00ff', '{"b": 1,  "a": "\u0000"}', 0.1::float8 + 0.2,
       '-1 mon 2 days', '2027-01-01 12:00:00.123456+05', '101'),
      (NULL, NULL, repeat('é', 700000), '{}', '', 'null', 'NaN', NULL, 'infinity', NULL)`,
    'INSERT INTO plugin_odd.parts SELECT generate_series(1, 12000), 1',
  )

  const file = await createBackup(databaseUrl)
  expect(listSchemasWithAddedEnumValues((await openBackup(file)).manifest)).toEqual(['plugin_odd'])
  const copy = await restoreFromFile(file)
  const before = await dumpDatabase(databaseUrl)
  expect(before['plugin_odd.counter']).toContain('(2)')
  expect(await dumpDatabase(copy.databaseUrl)).toEqual(before)
  expect(copy.notes).toEqual([])
  const ask = (sql: string) => execute(copy.databaseUrl, sql)
  expect(await ask(`INSERT INTO ${THINGS} DEFAULT VALUES RETURNING id`)).toEqual([{ id: '9007199254740995' }])
  expect(await ask('TABLE plugin_odd.counter')).toEqual([{ value: 3 }])
  expect(await ask('TABLE plugin_odd.total')).toEqual([{ count: 12_000 }])

  // The copy is as good a source as the original, and can be replaced in its turn.
  await restoreFromFile(await createBackup(copy.databaseUrl), { databaseUrl, replace: true, plugins: [odd] })
  expect(await dumpDatabase(databaseUrl)).toEqual(await dumpDatabase(copy.databaseUrl))
})

test('an older backup is migrated, and what no migration made keeps its data', async () => {
  const first = { name: 'notes', sql: `CREATE TABLE notes (text text); INSERT INTO notes VALUES ('seed')` }
  const second = { name: 'shout', sql: 'UPDATE notes SET text = upper(text)' }
  const { databaseUrl } = await openTestApp({
    config: { plugins: [definePlugin({ id: 'pad', migrations: [first] })] },
  })
  await execute(
    databaseUrl,
    `UPDATE plugin_pad.notes SET text = 'kept'`,
    `CREATE TABLE by_hand AS SELECT 7 AS n`,
  )

  const plugins = [definePlugin({ id: 'pad', migrations: [first, second] })]
  const copy = await restoreFromFile(await createBackup(databaseUrl), { plugins })
  expect(await execute(copy.databaseUrl, 'SELECT * FROM plugin_pad.notes, by_hand')).toEqual([
    { text: 'KEPT', n: 7 },
  ])
  expect(copy.notes).toEqual([expect.stringContaining('"by_hand"'), 'Migrations applied since: 1.'])
})

test('jobs that wait or run, and events that a reader has yet to handle, are done after a restore', async () => {
  const done: string[] = []
  const job = defineJob({
    id: 'note',
    // The queue of a scheduled job is the one that could drop runs.
    schedule: '0 0 1 1 *',
    data: z.object({ text: z.string().default('scheduled') }),
    run: ({ text }) => void done.push(text),
  })
  const handler = defineHandler({
    id: 'greet',
    event: events.user_created,
    handle: ({ userId }) => void done.push(`user ${userId}`),
  })
  const plugin = definePlugin({ id: 'chores', jobs: [job], handlers: [handler] })
  const config = { plugins: [plugin] }
  const { app, databaseUrl } = await openTestApp({ config })
  for (const username of ['handled', 'root']) await createUser(app, OPERATOR, { username })
  for (const text of ['created', 'active', 'retry', 'completed', 'later'])
    await app.plugins.contextOf(plugin).enqueue(job, { text })
  await execute(
    databaseUrl,
    `UPDATE pgboss.job SET state = (data ->> 'text')::pgboss.job_state, start_after = '2001-01-01' WHERE data ->> 'text' <> 'later'`,
    `UPDATE pgboss.job SET start_after = '2101-01-01' WHERE data ->> 'text' = 'later'`,
    `UPDATE event_cursors SET position = (SELECT max(id) FROM events WHERE user_id = 1) WHERE reader <> 'pruned'`,
  )

  const copy = await restoreFromFile(await createBackup(databaseUrl))
  const waiting = `SELECT data ->> 'text' AS text FROM pgboss.job WHERE keep_until > now() AND start_after > now()`
  expect(await execute(copy.databaseUrl, waiting)).toEqual([{ text: 'later' }])
  await startServer({ databaseUrl: copy.databaseUrl, config })
  await expect.poll(() => done.toSorted()).toEqual(['active', 'created', 'retry', 'user 2'])
})

test('runs keep their keys and start times through a restore', async () => {
  const done: string[] = []
  const job = defineJob({
    id: 'note',
    data: z.object({ text: z.string() }),
    run: ({ text }) => void done.push(text),
  })
  const plugin = definePlugin({ id: 'chores', jobs: [job] })
  const config = { plugins: [plugin] }
  const { app, databaseUrl, clock } = await openTestApp({ config })
  const { enqueue } = app.plugins.contextOf(plugin)
  const key = 'line\none'
  await enqueue(job, { text: 'old' }, { key })
  await releaseDueRuns(app, app.jobs.names())
  await enqueue(job, { text: 'new' }, { key })
  await enqueue(job, { text: 'later' }, { startAt: new Date(clock.now().getTime() + 1) })

  const copy = await restoreFromFile(await createBackup(databaseUrl))
  const server = await startServer({ databaseUrl: copy.databaseUrl, config, clock })
  await waitUntilIdle(server.app, 30_000)
  expect(done).toEqual(['new'])
  clock.advance(1)
  await waitUntilIdle(server.app, 30_000)
  expect(done).toEqual(['new', 'later'])
})

test('a backup made under a stream of changes is of one moment', async () => {
  const server = await startServer()
  const community = createCommunityBuilder(server)
  const group = await community.group('Crew')
  const stopping = new AbortController()
  let acknowledged = 0
  const writing = (async () => {
    while (!stopping.signal.aborted) {
      const { id } = await community.user(`pilot${acknowledged}`)
      await server.admin.mutate('addGroupMember', { groupId: group.id, userId: id })
      acknowledged += 1
    }
  })()
  // Tables are read in the order of their names. This one holds the backup up between `events` and `users`.
  await execute(server.databaseUrl, 'CREATE TABLE filler AS SELECT generate_series(1, 150000) AS n')
  await expect.poll(() => acknowledged).toBeGreaterThan(2)
  const atStart = acknowledged
  const file = await createBackup(server.databaseUrl)
  const atEnd = acknowledged
  stopping.abort()
  await writing

  const count = (from: string) => `(SELECT count(*)::int FROM ${from})`
  const [seen] = await execute(
    (await restoreFromFile(file)).databaseUrl,
    `SELECT ${count('users')} AS users, ${count(`events WHERE type = 'user_created'`)} AS creations,
       ${count('memberships')} AS members, ${count('membership_changes')} AS joins`,
  )
  expect(atEnd).toBeGreaterThan(atStart)
  expect(seen.members).toBeGreaterThanOrEqual(atStart)
  expect(seen).toMatchObject({ users: seen.creations, members: seen.joins })
})

test('a cursor from before the backup resumes, one from after it is refused, and no id is given twice', async () => {
  const first = await startServer({ databaseUrl: await scratchDatabase() })
  const cursor = async () => (await first.admin.query('{ eventCursor }')).eventCursor
  const community = createCommunityBuilder(first)
  const before = await cursor()
  const group = await community.group('Crew', { members: [await community.user('ada')] })
  const file = await createBackup(first.databaseUrl)
  const forgotten = await community.user('forgotten')
  const after = await cursor()
  await first.stop()

  const second = await startServer(
    await restoreFromFile(file, { databaseUrl: first.databaseUrl, replace: true }),
  )
  const bo = await createCommunityBuilder(second).user('bo')
  await second.admin.mutate('addGroupMember', { groupId: group.id, userId: bo.id })
  const from = (start: string) =>
    subscribe(second.admin, 'membershipChanged { cursor user { username } }', { after: start })

  expect(bo.id).not.toBe(forgotten.id)
  expect(await (await from(after)).end()).toEqual(['invalid_cursor'])
  const resumed = await (await from(before)).take(2)
  expect(resumed.map(({ user }) => user.username)).toEqual(['ada', 'bo'])
  await second.admin.mutate('removeGroupMember', { groupId: group.id, userId: bo.id })
  expect(await (await from(resumed[1].cursor)).take(1)).toMatchObject([{ user: { username: 'bo' } }])
})
