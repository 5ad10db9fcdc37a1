import { expect, test } from 'vitest'
import { createUser } from '../../server/accounts/users.ts'
import { pruneNotifications } from '../../server/notifications/retention.ts'
import { OPERATOR } from '../../server/platform/access/actor.ts'
import { PRUNE_BATCH_SIZE } from '../../server/platform/database/prune.ts'
import { lastPrunedEventId, pruneEvents } from '../../server/platform/events/retention.ts'
import { DAY } from '../../server/platform/time.ts'
import { pruneRuns } from '../../server/smart-groups/retention.ts'
import { openTestApp } from '../support/server.ts'

test('old rows go, in more than one batch, and what is still needed stays', async () => {
  const { app, clock } = await openTestApp({
    config: {
      events: { retentionDays: 2 },
      notifications: { retentionDays: 2 },
      smartGroups: { runRetentionDays: 2 },
    },
  })
  const { db } = app
  const { id: userId } = await createUser(app, OPERATOR, { username: 'ada' })
  const { id: groupId } = await db.prisma.group.create({
    data: { name: 'Fleet', smartGroup: { create: {} } },
  })
  const insert = (into: string, values: string, count = 1) =>
    db.query(`INSERT INTO ${into} SELECT ${values}, $1::timestamptz FROM generate_series(1, ${count})`, [
      app.now(),
    ])
  const notices = (title: string, kind: string, group: number, count?: number) =>
    insert(
      'notifications (user_id, kind, title, message, group_id, created_at)',
      `${userId}, '${kind}', '${title}', '', ${group}`,
      count,
    )
  const runs = (name: string, group: number, count?: number) =>
    insert(
      'smart_group_runs (group_id, actor_name, is_sweep, milliseconds, checked, added, removed, held, unknown, in_grace, filters, finished_at)',
      `${group}, '${name}', true, 0, 0, 0, 0, 0, 0, 0, '[]'`,
      count,
    )
  const events = (count: number) =>
    insert('events (type, data, actor_name, created_at)', `'filler', '{}', ''`, count)

  await notices('old', 'group_joined', groupId, PRUNE_BATCH_SIZE + 1)
  await runs('old', groupId, PRUNE_BATCH_SIZE + 1)
  await runs('last', groupId)
  await events(PRUNE_BATCH_SIZE + 10)
  clock.advance(3 * DAY)
  await notices('new', 'group_joined', groupId)
  const wing = await db.prisma.group.create({ data: { name: 'Wing', smartGroup: { create: {} } } })
  await runs('new', wing.id, 2)
  await events(1)
  const position = PRUNE_BATCH_SIZE + 5
  await db.prisma.eventCursor.create({ data: { reader: 'slow', position } })

  for (const job of [pruneNotifications(app), pruneRuns(app), pruneEvents({ ...app, readerNames: ['slow'] })])
    await job.run({}, new AbortController().signal)

  expect((await db.tuples('SELECT title FROM notifications ORDER BY id')).flat()).toEqual(['new'])
  expect((await db.tuples('SELECT actor_name FROM smart_group_runs ORDER BY id')).flat()).toEqual([
    'last',
    'new',
    'new',
  ])
  expect(await db.tuples('SELECT min(id)::int FROM events')).toEqual([[position + 1]])
  expect(await lastPrunedEventId(db)).toBe(position)
})
