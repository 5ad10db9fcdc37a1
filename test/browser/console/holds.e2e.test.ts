import { expect, test } from 'vitest'
import { startEngine } from '../../smart-groups/support.ts'
import { createTextsGetter, describeConsole, expectAccessible } from '../../support/console.ts'
import { follow, pick, press, waitForText } from './steps.ts'

describeConsole('holds in the console', (open) => {
  test('an admin approves some additions and rejects the rest on all pages, but not a later one', async () => {
    const server = await startEngine()
    const users = await server.insertUsers(135)
    const door = await server.gate('door')
    await door.failUsers(users)
    const clerks = await server.smartGroup('Clerks', [door])
    await server.admin.mutate('setGroupPermissions', { groupId: clerks.id, permissions: ['users.manage'] })
    await door.passUsers(users.slice(0, 120))

    const page = await open(server, { as: 'root', path: '/admin' })
    await follow(page, 'Additions to Clerks are held for 120 people')
    await page.getByLabel('Select u1', { exact: true }).check()
    await page.getByLabel('Select u2', { exact: true }).check()
    await expectAccessible(page, 'hold-additions')
    await press(page, 'Approve 2 selected')
    const approval = page.getByRole('alertdialog', { name: 'Give admin rights to 2 people?' })
    await approval.getByText('2 people gain the permission users.manage').waitFor()
    await expectAccessible(page, 'hold-additions-approval')
    await press(approval, 'Approve')
    await page.getByRole('row', { name: /u1 .*Approved root/ }).waitFor()
    expect(await server.members(clerks)).toEqual(['u1', 'u2'])

    await door.passUsers(users.slice(120))
    await press(page, 'Reject all')
    const rejection = page.getByRole('alertdialog', { name: 'Refuse admin rights to 118 people?' })
    await rejection.getByText('it still needs correcting').waitFor()
    const [request] = await Promise.all([
      page.waitForRequest((each) => each.postData()?.includes('rejectHold') === true),
      press(rejection, 'Reject'),
    ])
    expect(request.postDataJSON().variables.input.userIds).toEqual(users.slice(2, 120).map(({ id }) => id))
    await page.getByRole('row', { name: /u3 .*Rejected root/ }).waitFor()
    await expectAccessible(page, 'hold-decided')
    await page.goto(`/admin/smart-groups/${clerks.id}`)
    await waitForText(page, 'Additions to Clerks are held for 15 people')
    await expectAccessible(page, 'hold-notice')
  })

  test('an admin is told that a grant is held, and approves it for all members', async () => {
    const server = await startEngine()
    const crew = await server.community.group('Crew', { members: await server.insertUsers(12) })
    await server.smartGroup(crew, [await server.gate('door')], { isAuto: false })
    await server.community.user('clerk', [], { permissions: ['permissions.grant', 'audit_log.view'] })
    const page = await open(server, { as: 'clerk', path: '/admin/permissions/audit_log.view' })
    await press(page, 'Grant')
    await pick(page, 'Group', 'Crew')
    await press(page.getByRole('dialog'), 'Grant')
    await waitForText(page, 'The brake would hold the changes to audit_log.view')
    await press(page, 'Confirm')
    await waitForText(page, 'The brake holds the grant of audit_log.view.')
    await waitForText(page, 'New permissions for Crew are held for 12 people')
    await expectAccessible(page, 'grant-held')

    const russian = await open(server, { as: 'root', path: '/notifications', locale: 'ru' })
    await follow(russian, 'Новые права группы «Crew» ждут решения')
    await follow(russian, 'Новые права: Crew')
    await waitForText(russian, 'Подтвердить для всех')
    await expectAccessible(russian, 'hold-grant-ru')

    await page.getByRole('link', { name: 'Held changes' }).click()
    await follow(page, 'New permissions for Crew')
    await page.getByRole('table', { name: 'Who is affected, and why' }).waitFor()
    expect(await page.getByRole('checkbox').count()).toBe(0)
    await press(page, 'Approve all')
    await press(page.getByRole('alertdialog', { name: 'Give admin rights to 12 people?' }), 'Approve')
    await waitForText(page, 'The changes are approved')
    await follow(page, 'Crew')
    await expect.poll(createTextsGetter(page.getByRole('link', { name: 'audit_log.view' }))).toHaveLength(1)
  })
})
