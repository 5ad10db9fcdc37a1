import { definePlugin, defineBackend, z } from '@muster-auth/sdk'
import { expect, test, vi } from 'vitest'
import { scratchDatabase } from '../support/scratch.ts'
import { startServer } from '../support/server.ts'

test('a first login, a new token and an edit of a state do not read all users while they have the lock', async () => {
  const badge = defineBackend({
    id: 'badge',
    credentials: z.object({ identifier: z.string(), password: z.string() }),
    authenticate: ({ identifier }) => ({ externalId: identifier, username: 'u1' }),
  })
  const { app, admin, anonymous } = await startServer({
    config: { plugins: [definePlugin({ id: 'acme', backends: [badge] })], backends: ['badge'], role: 'api' },
    databaseUrl: await scratchDatabase(),
  })
  // The planner would rightly read all of a much smaller table.
  await app.db.query(`SET LOCAL muster.pause_search_updates = on;
    INSERT INTO users (username, username_key, state_id, joined_at)
    SELECT 'u' || n, 'u' || n, 1, now() FROM generate_series(1, 40000) n`)
  await app.db.query('ANALYZE')

  const rowsRead: number[] = []
  const { change } = app
  vi.spyOn(app, 'change').mockImplementation((actor, work, lock) =>
    change(
      actor,
      async (tx) => {
        const count = async () =>
          Number(
            await tx.tuples(
              `SELECT seq_tup_read + idx_tup_fetch FROM pg_stat_xact_user_tables WHERE relname = 'users'`,
            ),
          )
        const before = await count()
        const result = await work(tx)
        rowsRead.push((await count()) - before)
        return result
      },
      lock,
    ),
  )

  const { user } = await anonymous().mutate(
    'login',
    { identifier: 'new', password: 'x' },
    'user { username }',
  )
  expect(user.username).toBe('u1-2')
  await admin.mutate('createApiToken', { name: 'Bot' })
  const { state } = await admin.mutate('createState', { name: 'Member', priority: 10 }, 'state { id }')
  await admin.mutate('updateState', { id: state.id, allianceIds: ['99000001'] })
  await admin.mutate('deleteState', { id: state.id })
  expect(rowsRead.length).toBeGreaterThanOrEqual(5)
  expect(rowsRead.filter((count) => !(count < 100))).toEqual([])
})
