import { range } from 'es-toolkit'
import { expect, test } from 'vitest'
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
      origin: 'automatic',
      actorName: 'sweep',
      transactionId: String(id),
      createdAt: new Date(id * 10_000),
      ...vary(id),
    })),
  ).length

test.for<[string, number, (id: number) => Partial<NotifiedEvent>, number]>([
  ['a sweep that moves twenty people', 20, () => ({}), 0],
  ['a long sweep that moves one person in each change', 40, () => ({}), 40],
  ['many notices to a few people', 40, (id) => ({ userId: id % 3 }), 0],
  ['different kinds', 40, (id) => ({ kind: `kind_${id % 2}` }), 0],
  ['different actors', 40, (id) => ({ actorName: `plugin ${id % 2}` }), 0],
  ['news that is minutes apart', 40, (id) => ({ createdAt: new Date(id * 120_000) }), 0],
  ["people's own acts", 40, () => ({ origin: 'self', transactionId: '1' }), 0],
  ['requests that a leader decides one by one', 40, () => ({ origin: 'admin' }), 0],
  ['one act of an admin on 21 people', 21, () => ({ origin: 'admin', transactionId: '1' }), 21],
])('bulk notices: %s', ([, count, vary, expected]) => {
  expect(countBulk(count, vary)).toBe(expected)
})

test('a service learns that an edit in batches is bulk, and that single acts are not', async () => {
  const seen: string[] = []
  const server = await startWithWiki(
    createFakeService({ notify: (_account, { title, isBulk }) => void seen.push(`${title}: ${isBulk}`) }),
  )
  const { admin, app, community } = server
  const users = await server.members(...range(21).map((number) => `u${number}`))
  const drain = async () => (await waitUntilIdle(app, 30_000), seen.splice(0))

  const group = await community.group('Scouts')
  for (const user of users) await server.join(group, user)
  expect(await drain()).toEqual(Array(21).fill('You are now in Scouts: false'))

  Object.assign(app, { usersPerChange: 8 })
  await admin.mutate('deleteGroup', { id: group.id })
  expect(await drain()).toEqual(Array(21).fill('You are no longer in Scouts: true'))
})
