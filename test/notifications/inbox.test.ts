import { expect, test } from 'vitest'
import { notify } from '../../server/notifications/notify.ts'
import { OPERATOR } from '../../server/platform/access/actor.ts'
import { createCommunityBuilder } from '../support/community.ts'
import { startServer } from '../support/server.ts'
import { subscribe } from '../support/subscriptions.ts'

const LIST = `query ($first: Int, $after: String, $unreadOnly: Boolean) {
  unreadNotificationCount
  notifications(first: $first, after: $after, unreadOnly: $unreadOnly) {
    totalCount nodes { id title readAt } pageInfo { endCursor }
  }
}`

async function setUp() {
  const server = await startServer()
  const { id } = await createCommunityBuilder(server).user('ada')
  const tell = (title: string, userId = id) =>
    server.app.change(OPERATOR, (change) =>
      notify(change, [{ userId: Number(userId), kind: 'test', title, message: '' }]),
    )
  return { ...server, tell, ada: await server.as('ada') }
}

test('a user pages through, reads and deletes their notifications, and nobody else can', async () => {
  const { ada, admin, tell, clock, as } = await setUp()
  for (const title of ['one', 'two', 'three']) await tell(title)
  const { notifications: page } = await ada.query(LIST, { first: 2 })
  expect(page).toMatchObject({ totalCount: 3, nodes: [{ title: 'three' }, { title: 'two' }] })
  expect((await ada.query(LIST, { after: page.pageInfo.endCursor })).notifications.nodes).toMatchObject([
    { title: 'one', readAt: null },
  ])

  const ids = [page.nodes[0].id]
  const count = async (client, name: string, input: object) =>
    (await client.mutate(name, input, 'count')).count
  expect(await admin.query(LIST)).toMatchObject({ unreadNotificationCount: 0, notifications: { nodes: [] } })
  expect(await count(admin, 'markNotificationsRead', { ids })).toBe(0)
  expect(await count(admin, 'deleteNotifications', { ids })).toBe(0)
  expect(await (await as('ada', { scopes: ['groups.lead'] })).errorCodes(LIST)).toEqual(['forbidden'])

  expect(await count(ada, 'markNotificationsRead', { ids: [] })).toBe(0)
  expect(await count(ada, 'markNotificationsRead', { ids })).toBe(1)
  expect(await ada.query(LIST, { unreadOnly: true })).toMatchObject({
    unreadNotificationCount: 2,
    notifications: { nodes: [{ title: 'two' }, { title: 'one' }] },
  })
  expect(await count(ada, 'markNotificationsRead', {})).toBe(2)
  expect(await count(ada, 'deleteNotifications', { ids })).toBe(1)
  expect((await ada.query(LIST)).notifications.nodes).toMatchObject([
    { title: 'two', readAt: clock.now().toISOString() },
    { title: 'one' },
  ])
})

test('notifications are streamed to their owner alone', async () => {
  const { ada, admin, tell } = await setUp()
  const field = 'notificationReceived { notification { title } }'
  const [hers, his] = [await subscribe(ada, field), await subscribe(admin, field)]
  await tell('for ada')
  await tell('for root', (await admin.query('{ me { id } }')).me.id)

  expect(await his.take(1)).toEqual([{ notification: { title: 'for root' } }])
  expect(await hers.take(1)).toEqual([{ notification: { title: 'for ada' } }])
})
