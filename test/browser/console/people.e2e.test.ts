import { definePlugin, defineUserType, z } from '@muster-auth/sdk'
import { expect, test } from 'vitest'
import { AT, createCommunityBuilder, HOME } from '../../support/community.ts'
import {
  describeConsole,
  expectAccessible,
  MARKUP,
  PASSWORD,
  waitUntilLoaded,
  createTextsGetter,
} from '../../support/console.ts'
import { startServer } from '../../support/server.ts'
import { follow, press, waitForText } from './steps.ts'

describeConsole("the console's pages about people", (open) => {
  test('a second browser sees placeholders replaced, also one that was replaced while its server was away', async () => {
    const server = await startServer()
    const make = createCommunityBuilder(server)
    const [ada, bob] = [await make.user('ada', ['home']), await make.user('bob', ['miners'])]
    await make.user('clerk', [], { email: 'clerk@example.org', permissions: ['users.view'] })
    await server.admin.mutate('fillMissingEmails', {})
    const watcher = await open(server, { as: 'clerk', path: '/admin/users?email=PLACEHOLDER' })
    const listed = createTextsGetter(watcher.getByRole('table').getByRole('link'))
    await expect.poll(listed).toEqual(['root', 'ada', 'bob'])
    await expectAccessible(watcher, 'users')

    const admin = await open(server, { as: 'root', path: `/admin/users/${ada.id}/account` })
    await expectAccessible(admin, 'user-account')
    await press(admin, 'Change email')
    await admin.getByLabel('Email', { exact: true }).fill('ada@example.org')
    await expectAccessible(admin, 'user-email')
    await press(admin, 'Save')
    await waitForText(watcher, 'ada now has a real address')
    await expect.poll(listed).toEqual(['root', 'bob'])

    await admin.close()
    await server.stop()
    const { databaseUrl, clock } = server
    const elsewhere = await startServer({ databaseUrl, clock })
    await elsewhere.admin.mutate('setUserEmail', { userId: bob.id, email: 'bob@example.org' })
    await startServer({ databaseUrl, clock, config: { port: Number(new URL(server.url).port) } })
    // Only the event itself brings this message: loading the list again would not.
    await waitForText(watcher, 'bob now has a real address')
    await expect.poll(listed).toEqual(['root'])
  })

  test('a leader decides the requests of their own group, and learns why a member is still in it', async () => {
    const server = await startServer()
    const make = createCommunityBuilder(server)
    const [ada, lead] = [await make.user('ada', ['home']), await make.user('lead')]
    const offer = { isInternal: false, isPublic: true }
    const scouts = await make.group('Scouts', {
      ...offer,
      description: MARKUP,
      leaderIds: [lead.id],
      members: [ada],
    })
    const miners = await make.group('Miners', offer)
    const filter = await make.filter(
      'alliance',
      { ids: [HOME.id] },
      { name: 'In the alliance', graceDays: 2 },
    )
    await make.smartGroup(scouts, [filter], { isAuto: false, allowGrace: true })
    for (const [name, { id }] of [
      ['bob', scouts],
      ['cy', scouts],
      ['dee', miners],
    ]) {
      await make.user(name, ['miners'])
      await (await server.as(name)).mutate('joinGroup', { groupId: id })
    }

    const page = await open(server, { as: 'lead', path: '/admin/requests' })
    await expect
      .poll(createTextsGetter(page.getByRole('table').getByRole('link')))
      .toEqual(['bob', 'Scouts', 'cy', 'Scouts'])
    await expectAccessible(page, 'requests')
    await press(page, 'Approve: bob')
    await waitForText(page, 'Request approved')
    await press(page, 'Reject: cy')
    await page.getByLabel('Reason').fill('Not yet')
    await expectAccessible(page, 'request-reject')
    await press(page, 'Reject')
    await waitForText(page, 'Nobody is waiting')
    expect(await make.members(scouts)).toEqual(['ada', 'bob'])

    await page.goto('/admin/groups')
    await expect.poll(createTextsGetter(page.getByRole('table').getByRole('link'))).toEqual(['Scouts'])
    await expectAccessible(page, 'groups')
    await follow(page, 'Scouts')
    await follow(page, 'Decisions')
    await waitForText(page, 'Not yet')
    await expectAccessible(page, 'group-decisions')
    await follow(page, 'Members')
    await page.getByRole('button', { name: 'Remove: bob' }).waitFor()
    await expectAccessible(page, 'group-members')
    await follow(page, 'ada')
    await waitForText(page, 'They meet every requirement.')

    await server.admin.mutate('updateCharacter', { id: ada.characterIds[0], ...AT.enemy })
    await make.run(scouts)
    await page.reload()
    await waitForText(page, 'Grace period: In the alliance')
    await waitForText(page, 'Jan 3, 2027')
    await expectAccessible(page, 'why-grace')

    const auditor = await open(server, {
      as: 'root',
      path: `/admin/users/${ada.id}?group=${scouts.id}`,
      locale: 'ru',
    })
    await waitForText(auditor, 'ada состоит в группе «Scouts»')
    await waitUntilLoaded(auditor)
    await server.admin.mutate('removeGroupMember', { groupId: scouts.id, userId: ada.id })
    await waitForText(auditor, 'Требования не выполнены.')
    await waitForText(auditor, 'Выход из группы «Scouts»')
    await waitForText(auditor, 'Исключён вручную: root.')
    await expectAccessible(auditor, 'why-not-ru')

    await auditor.goto('/admin/filters')
    await waitForText(auditor, 'Нужен персонаж в Home Alliance')
    await expectAccessible(auditor, 'filters-ru')
  })

  test('without the plugin for placeholders, an admin lists users and makes one of a type with its own fields', async () => {
    const pilot = defineUserType({
      id: 'pilot',
      name: 'Pilot',
      description: 'Flies.',
      fields: z.object({ callsign: z.string().min(2) }),
    })
    const plugins = [definePlugin({ id: 'acme', userTypes: [pilot] })]
    const server = await startServer({ config: { plugins, disabledPlugins: ['skip-email'] } })
    await createCommunityBuilder(server).user('clerk', [], {
      password: PASSWORD,
      permissions: ['users.manage'],
    })
    const page = await open(server, { as: 'clerk', path: '/admin/users' })
    await waitUntilLoaded(page)
    expect(await createTextsGetter(page.getByRole('group', { name: 'Email' }).getByRole('button'))()).toEqual(
      ['Any address', 'Real', 'Blank'],
    )

    await press(page, 'New user')
    await page.getByLabel('Username', { exact: true }).fill('ada')
    await page.getByLabel('User type').selectOption('Pilot')
    await page.getByLabel('Callsign').fill('A')
    await press(page, 'Create')
    await page.locator('[name="typeFields.callsign"][aria-invalid=true]').waitFor()
    await expectAccessible(page, 'user-new')
    await page.getByLabel('Callsign').fill('Ace')
    await press(page, 'Create')
    await page.getByRole('heading', { name: 'ada' }).waitFor()
    expect(await server.admin.query('{ user(username: "ada") { type typeFields emailStatus } }')).toEqual({
      user: { type: 'acme.pilot', typeFields: { callsign: 'Ace' }, emailStatus: 'BLANK' },
    })
  })
})
