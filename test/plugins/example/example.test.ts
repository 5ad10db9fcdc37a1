import { expect, test } from 'vitest'
import { example } from '../../../plugins/example/index.ts'
import { createCommunityBuilder } from '../../support/community.ts'
import { startServer } from '../../support/server.ts'

test("the example's table follows an account from its activation to its removal", async () => {
  const server = await startServer({ config: { plugins: [example()] } })
  const { admin, app, as } = server
  const community = createCommunityBuilder(server)
  const ada = await community.user('ada', ['home'])
  const group = await community.group('Pilots', { permissions: ['services.example.access'], members: [ada] })
  const members = () => app.db.query('SELECT nickname, group_ids FROM plugin_example.members')
  const inStep = [{ nickname: 'ada 1', group_ids: [expect.stringMatching(/^state:/), `group:${group.id}`] }]
  const status = async () =>
    (await community.read(ada, 'serviceAccounts { status }')).serviceAccounts[0].status

  await (await as('ada')).mutate('activateService', { serviceId: 'example' })
  await expect.poll(status).toBe('SYNCED')
  expect(await members()).toEqual(inStep)

  await app.db.query(`UPDATE plugin_example.members SET nickname = 'Admiral', group_ids = '{}'`)
  await admin.mutate('checkServiceDrift', { serviceId: 'example', all: true })
  await expect.poll(members).toEqual(inStep)

  await admin.mutate('removeGroupMember', { groupId: group.id, userId: ada.id })
  await expect.poll(members).toEqual([])
})

test('the roster is sorted as people expect', async () => {
  const server = await startServer({ config: { plugins: [example()] } })
  const users = await createCommunityBuilder(server).users({ Zulu: [], alpha: [], Élite: [] })
  for (const { id, username } of users)
    await server.app.db.query('INSERT INTO plugin_example.members VALUES ($1, $2)', [id, username])

  const { menuEntries } = await server.admin.query('{ menuEntries { pluginId url } }')
  const { url } = menuEntries.find(({ pluginId }) => pluginId === 'example')
  const page = await (await fetch(url, { headers: server.admin.headers })).text()
  expect(page).toContain('<li>alpha</li><li>Élite</li><li>Zulu</li>')
})

test('the example shows its roster, as text, to those with its permission, and greets visitors', async () => {
  const server = await startServer({ config: { plugins: [example({ greeting: 'Hello.' })] } })
  const community = createCommunityBuilder(server)
  const permissions = ['example.view_roster']
  const ada = await community.user('ada', [], { permissions, language: 'ru' })
  await community.user('vi', [], { type: 'example.visitor', typeFields: { community: 'Elsewhere' } })
  await server.app.db.query(`INSERT INTO plugin_example.members VALUES ($1, '<b>Ada')`, [ada.id])
  const [reader, visitor] = [await server.as('ada'), await server.as('vi')]

  const { menuEntries, me } = await reader.query('{ menuEntries { url } me { exampleNickname } }')
  expect(me.exampleNickname).toBe('<b>Ada')
  const page = await (await fetch(menuEntries[0].url, { headers: reader.headers })).text()
  expect(page).toContain('<h1>Участников: 1</h1><ul><li>&lt;b&gt;Ada</li></ul>')
  expect((await fetch(menuEntries[0].url, { headers: visitor.headers })).status).toBe(403)

  await expect
    .poll(() => visitor.query('{ me { displayName } notifications { nodes { title message } } }'))
    .toEqual({
      me: { displayName: 'vi (Elsewhere)' },
      notifications: { nodes: [{ title: 'Welcome, vi', message: 'Hello.' }] },
    })
})
