import { range } from 'es-toolkit'
import { expect, test } from 'vitest'
import { raiseAlert } from '../../server/notifications/alerts.ts'
import { selectBulkEventIds, type NotifiedEvent } from '../../server/notifications/bulk.ts'
import { waitUntilIdle } from '../../server/testing/wait-until-idle.ts'
import { createFakeService, startWithWiki } from '../services/support.ts'

/** By default each event is for another user, in a change of its own, and ten seconds after the one before. */
const countBulk = (count: number, vary: (id: number) => Partial<NotifiedEvent>) =>
  selectBulkEventIds(
    range(count).map((id) => ({
      id,
      userId: id,
      kind: 'group_left',
      isAlert: false,
      origin: 'automatic',
      actorName: 'sweep',
      transactionId: String(id),
      createdAt: new Date(id * 10_000),
      ...vary(id),
    })),
  ).length

test.for<[string, number, (id: number) => Partial<NotifiedEvent>, number]>([
  ['a sweep that moves three people', 3, () => ({}), 0],
  ['a long sweep that moves one person in each change', 40, () => ({}), 40],
  ['many notices to a few people', 40, (id) => ({ userId: id % 3 }), 0],
  ['different kinds', 6, (id) => ({ kind: `kind_${id % 2}` }), 0],
  ['different actors', 6, (id) => ({ actorName: `plugin ${id % 2}` }), 0],
  ['news that is minutes apart', 9, (id) => ({ createdAt: new Date(id * 120_000) }), 0],
  ["people's own acts", 40, () => ({ origin: 'self', transactionId: '1' }), 0],
  ['requests that a leader decides one by one', 40, () => ({ origin: 'admin' }), 0],
  ['one act of an admin on four people', 4, () => ({ origin: 'admin', transactionId: '1' }), 4],
  ['an alert to twenty admins', 20, () => ({ isAlert: true }), 0],
  ['an alert to a crowd', 21, () => ({ isAlert: true }), 21],
])('bulk notices: %s', ([, count, vary, expected]) => {
  expect(countBulk(count, vary)).toBe(expected)
})

test('a service learns that an edit in batches is bulk, and that single acts and alerts are not', async () => {
  const seen: string[] = []
  const server = await startWithWiki(
    createFakeService({ notify: (_account, { title, isBulk }) => void seen.push(`${title}: ${isBulk}`) }),
  )
  const { admin, app, community } = server
  const users = await server.members('ada', 'bo', 'cy', 'dee', 'eve')
  const drain = async () => (await waitUntilIdle(app, 30_000), seen.splice(0))

  const group = await community.group('Scouts')
  for (const user of users) await server.join(group, user)
  expect(await drain()).toEqual(Array(5).fill('You are now in Scouts: false'))

  await app.db.prisma.user.updateMany({ data: { isSuperuser: true } })
  await raiseAlert(app, { kind: 'backup_failed', title: 'No backup', message: '' })
  expect(await drain()).toEqual(Array(5).fill('No backup: false'))

  Object.assign(app, { usersPerChange: 2 })
  await admin.mutate('deleteGroup', { id: group.id })
  expect(await drain()).toEqual(Array(5).fill('You are no longer in Scouts: true'))
})
