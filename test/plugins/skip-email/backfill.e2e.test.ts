import { expect, test } from 'vitest'
import { applyBackfill, planBackfill } from '../../../plugins/skip-email/backfill.ts'
import { getPlaceholderUsers, isPlaceholderEmail, skipEmail } from '../../../plugins/skip-email/index.ts'
import { createCommunityBuilder } from '../../support/community.ts'
import { scratchDatabase } from '../../support/scratch.ts'
import { openTestApp, startServer } from '../../support/server.ts'
import { addUsers, getPluginContext, loadEmails } from './support.ts'

const RESULT = 'changed overwritten remaining changes { user { username } newEmail }'
const MIXED = { blank: null, stale: 'old-name-9@no-email.invalid', real: 'real@example.org' }

test('the mutation fills blanks, renews placeholders or overwrites, and a dry run only says so', async () => {
  const { app, admin } = await startServer()
  await addUsers(app, MIXED)
  const fill = (input) => admin.mutate('fillMissingEmails', input, RESULT)

  const forecast = await fill({ dryRun: true, limit: null })
  expect(await loadEmails(app)).toEqual(MIXED)
  expect(await fill({})).toEqual(forecast)
  expect(forecast.changes).toEqual([
    { user: { username: 'root' }, newEmail: 'root-1@no-email.invalid' },
    { user: { username: 'blank' }, newEmail: 'blank-2@no-email.invalid' },
  ])

  expect(await fill({ overwrite: true, onlyPlaceholders: true })).toMatchObject({
    changed: 1,
    overwritten: 0,
  })
  expect(await loadEmails(app)).toMatchObject({ stale: 'stale-3@no-email.invalid', real: 'real@example.org' })

  expect(await fill({ overwrite: true })).toMatchObject({ changed: 1, overwritten: 1 })
  expect(await app.db.prisma.emailChange.findFirst({ where: { oldEmail: MIXED.real } })).toMatchObject({
    newEmail: 'real-4@no-email.invalid',
    actorName: 'root',
  })
  expect(await admin.refusal('fillMissingEmails', { limit: 0 })).toBe('invalid')
  expect(await admin.refusal('fillMissingEmails', { onlyPlaceholders: true })).toBe('invalid')
})

test('filling needs one permission, and overwriting real addresses another', async () => {
  const server = await startServer()
  const community = createCommunityBuilder(server)
  await community.user('manager', [], { permissions: ['users.manage'] })
  await community.user('filler', [], { permissions: ['skip-email.fill'] })
  await community.user('both', [], { permissions: ['skip-email.fill', 'skip-email.overwrite'] })
  const refusal = async (name, input) => (await server.as(name)).refusal('fillMissingEmails', input)

  expect(await server.anonymous().refusal('fillMissingEmails', {})).toBe('unauthenticated')
  expect(await refusal('manager', { dryRun: true })).toBe('forbidden')
  expect(await refusal('filler', { overwrite: true })).toBe('forbidden')
  expect(await refusal('filler', { overwrite: true, onlyPlaceholders: true })).toBeUndefined()
  expect(await refusal('both', { overwrite: true })).toBeUndefined()
})

test('repeated runs with a limit get through everyone', async () => {
  const { app, admin } = await startServer()
  await addUsers(app, { a: 'a@example.org', b: 'b@example.org', c: null, d: 'd@example.org' })

  const runs: object[] = []
  for (let run = 0; run < 4; run++) {
    const { changed, remaining } = await admin.mutate(
      'fillMissingEmails',
      { overwrite: true, limit: 2 },
      RESULT,
    )
    runs.push([changed, remaining])
  }

  expect(runs).toEqual([
    [2, 3],
    [2, 1],
    [1, 0],
    [0, 0],
  ])
})

test('an address that is set while the backfill runs is kept', async () => {
  const { app } = await openTestApp()
  const { users } = getPluginContext(app)
  const ids = await addUsers(app, MIXED)

  const plan = await planBackfill(users, 'no-email.invalid', { limit: 10, overwrite: true })
  await users.setEmails([
    { userId: ids.blank!, email: 'first@example.org' },
    { userId: ids.real!, email: 'second@example.org' },
  ])

  expect(await applyBackfill(users, plan)).toHaveLength(1)
  expect(await loadEmails(app)).toEqual({
    blank: 'first@example.org',
    stale: 'stale-2@no-email.invalid',
    real: 'second@example.org',
  })
})

test('a run changes 5,000 users by default, in many short transactions, in the configured domain', async () => {
  const { app, admin } = await startServer({ config: { plugins: [skipEmail({ domain: 'Void.Example' })] } })
  await addUsers(app, { other: 'other@no-email.invalid' })
  await app.db.query(`INSERT INTO users (username, username_key, state_id, joined_at)
    SELECT 'u' || n, 'u' || n, (SELECT min(id) FROM states), now() FROM generate_series(1, 5009) n`)

  const result = await admin.mutate('fillMissingEmails', {}, 'changed remaining')

  expect(result).toMatchObject({ changed: 5000, remaining: 10 })
  const sizes = await app.db.tuples<[number]>('SELECT count(*)::int FROM email_changes GROUP BY xmin::text')
  expect(Math.max(...sizes.flat())).toBe(200)

  const context = getPluginContext(app)
  const holders = await getPlaceholderUsers(context)
  expect(holders).toHaveLength(5000)
  expect(holders[0]).toMatchObject({ username: 'root', email: 'root-1@void.example' })
  expect(isPlaceholderEmail('x@VOID.example', context)).toBe(true)
  expect(isPlaceholderEmail('other@no-email.invalid', context)).toBe(false)
  expect(
    await admin.query(`{ placeholder: users(emailStatus: PLACEHOLDER) { totalCount }
      real: users(emailStatus: REAL) { totalCount } blank: users(emailStatus: BLANK) { totalCount } }`),
  ).toEqual({ placeholder: { totalCount: 5000 }, real: { totalCount: 1 }, blank: { totalCount: 10 } })
})

test('the job is scheduled unless it is turned off, and fills only blanks', async () => {
  const name = 'plugins/skip-email.fill-missing-emails'
  const schedules = (app) => app.db.query('SELECT cron FROM pgboss.schedule WHERE name = $1', [name])
  const { app, databaseUrl, stop } = await startServer({ databaseUrl: await scratchDatabase() })
  await addUsers(app, MIXED)
  expect(await schedules(app)).toEqual([{ cron: '17 4 * * *' }])

  await app.jobs.enqueue(app.db, name, {})
  await expect.poll(() => loadEmails(app)).toEqual({ ...MIXED, blank: 'blank-2@no-email.invalid' })

  await stop()
  const again = await startServer({ databaseUrl, config: { plugins: [skipEmail({ schedule: false })] } })
  expect(await schedules(again.app)).toEqual([])
})
