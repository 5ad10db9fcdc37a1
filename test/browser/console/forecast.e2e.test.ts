import { defineBackend, definePlugin, z } from '@muster-auth/sdk'
import type { Page } from 'playwright-core'
import { expect, test } from 'vitest'
import { ACCESS, startWithWiki, waitUntilSynced } from '../../services/support.ts'
import { startEngine } from '../../smart-groups/support.ts'
import { createTextsGetter, describeConsole, expectAccessible } from '../../support/console.ts'
import { follow, press, waitForText } from './steps.ts'

const getSentences = (page: Page) =>
  createTextsGetter(page.getByRole('region', { name: 'Effects' }).locator('.rows-title'))

/** Starts a server on which the group Crew gives its members their accounts on the wiki. */
async function startWithCrew(size: number) {
  const server = await startWithWiki()
  const members: { id: string; username: string }[] = []
  for (const number of Array(size).keys()) members.push(await server.community.user(`pilot${number}`))
  const crew = await server.community.group('Crew', { members })
  await server.admin.mutate('setGroupPermissions', { groupId: crew.id, permissions: [ACCESS] })
  for (const { username } of members) await server.activate(username)
  await waitUntilSynced(server)
  return { ...server, crew }
}

describeConsole('forecasts in the console', (open) => {
  test('an admin sees who loses an account before saving, and the closings then show as pending', async () => {
    const server = await startWithCrew(5)
    await server.members('keeper')
    const page = await open(server, { as: 'root', path: `/admin/groups/${server.crew.id}/settings` })
    await press(page, 'Change permissions')
    await page.getByLabel(ACCESS).uncheck()
    await press(page, 'Save')
    await expect
      .poll(getSentences(page))
      .toEqual(['This removes 5 people from Wiki', `5 people lose the permission ${ACCESS}`])
    await waitForText(page, 'The accounts stay open for 5 minutes.')
    await page.getByText('Show who').first().click()
    await waitForText(page, 'pilot0, pilot1, pilot2, pilot3, pilot4')
    await expectAccessible(page, 'forecast')

    await press(page.getByRole('alertdialog'), 'Cancel')
    expect(await page.getByLabel(ACCESS).isChecked()).toBe(false)
    expect(await server.admin.query('{ group(name: "Crew") { permissions } }')).toEqual({
      group: { permissions: [ACCESS] },
    })
    await press(page, 'Save')
    await press(page, 'Confirm')
    await waitForText(page, 'No permission is granted')
    await waitUntilSynced(server)

    await page.goto('/admin/services/wiki')
    await waitForText(page, 'keeper')
    await press(page, 'About to close')
    await expect.poll(() => page.getByRole('table').getByRole('link').count()).toBe(5)
    await waitForText(page, 'Unless access returns, it closes in 5 minutes.')
    await expectAccessible(page, 'closings')
    const member = await open(server, { as: 'pilot0', path: '/services', locale: 'ru' })
    await waitForText(member, 'она закроется через 5 минут.')
    await expectAccessible(member, 'own-closing-ru')
  })

  test('a deletion asks once, with its forecast, and closings past the limits are held', async () => {
    const server = await startWithCrew(12)
    await server.community.user('keeper', [], { permissions: ['services.manage', ACCESS] })
    const page = await open(server, { as: 'root', path: `/admin/groups/${server.crew.id}/settings` })
    await press(page, 'Delete group')
    const dialog = page.getByRole('alertdialog', { name: 'Delete Crew?' })
    await dialog.getByText('The brake would hold the changes to Wiki').waitFor()
    await dialog.getByText('12 people leave the group Crew').waitFor()
    await expectAccessible(page, 'forecast-deletion')
    await press(dialog, 'Delete')
    await page.waitForURL('**/admin/groups')
    await waitUntilSynced(server)
    server.clock.advance(6 * 60_000)
    await waitUntilSynced(server)

    // This admin may not use forecasts, and so only confirms.
    const keeper = await open(server, { as: 'keeper', path: '/admin/services/wiki?show=closing' })
    await waitForText(keeper, 'It stays open unless an admin approves the closing.')
    await waitForText(keeper, 'Removals from Wiki are held for 12 people')
    await expectAccessible(keeper, 'closings-held')
    await follow(keeper, 'Review')
    await press(keeper, 'Approve all')
    await press(keeper.getByRole('alertdialog', { name: 'Close 12 accounts?' }), 'Approve')
    await expect.poll(() => server.wiki.members.size).toBe(0)
  })

  test('a refusal shows at its field, a harmless edit saves at once, and a failed forecast asks first', async () => {
    const server = await startEngine()
    const page = await open(server, { as: 'root', path: '/admin/states' })
    await press(page, 'New state')
    await page.getByLabel('Name').fill('Guest')
    await page.getByLabel('Priority').fill('70')
    await press(page, 'Create')
    await page.locator('[name=name][aria-invalid=true]').waitFor()
    await page.getByLabel('Name').fill('Pilots')
    await press(page, 'Create')
    await waitForText(page, 'Priority 70 · 0 users')

    await page.route('**/graphql', (route) =>
      route.request().postData()?.includes('query Forecast')
        ? route.fulfill({ json: { errors: [{ message: 'It took too long.' }] } })
        : route.continue(),
    )
    await press(page, 'Edit state')
    await page.getByLabel('Priority').fill('80')
    await press(page, 'Save')
    await page.getByRole('alertdialog').getByText('It took too long.').waitFor()
    await expectAccessible(page, 'forecast-failed')
    expect(await server.app.db.prisma.state.count({ where: { priority: 80 } })).toBe(0)
    await press(page, 'Confirm')
    await waitForText(page, 'Priority 80 · 0 users')
  })

  test("the rule editor's preview and a deactivation say what follows from them", async () => {
    const server = await startEngine()
    const [ada] = [await server.community.user('ada', ['home']), await server.community.user('bob')]
    const fleet = await server.smartGroup('Fleet', [await server.gate('door')])
    await server.admin.mutate('setGroupPermissions', { groupId: fleet.id, permissions: ['groups.request'] })
    const page = await open(server, { as: 'root', path: `/admin/smart-groups/${fleet.id}/edit` })
    await page.getByLabel(/main character/i).check()
    await press(page, 'Preview changes')
    await expect.poll(getSentences(page)).toEqual(['1 person loses the permission groups.request'])
    await expectAccessible(page, 'forecast-rules')
    await press(page.getByRole('dialog'), 'Save')
    await expect.poll(() => server.members(fleet)).toEqual(['ada'])

    await page.goto(`/admin/users/${ada.id}/account`)
    await press(page, 'Deactivate')
    await expect.poll(getSentences(page)).toContain('1 person loses the ability to log in')
    await expectAccessible(page, 'forecast-deactivation')
    await press(page.getByRole('alertdialog', { name: 'Deactivate ada?' }), 'Deactivate')
    await expect.poll(() => server.members(fleet)).toEqual([])
  })

  test("a backend's sync says whom it would deactivate", async () => {
    const directory = defineBackend({
      id: 'directory',
      title: 'Directory',
      credentials: z.object({ name: z.string() }),
      authenticate: () => null,
      findUser: (username) => ({ externalId: username, username }),
      getUser: () => null,
    })
    const server = await startEngine({ plugins: [definePlugin({ id: 'acme', backends: [directory] })] })
    await server.admin.mutate('populateUser', { backend: 'directory', username: 'ada' })
    const page = await open(server, { as: 'root', path: '/admin/users' })
    await press(page, 'Sync a backend')
    await expectAccessible(page, 'sync')
    await press(page, 'Sync now')
    await expect.poll(getSentences(page)).toEqual(['1 person loses the ability to log in'])
    await press(page, 'Confirm')
    await waitForText(page, 'deactivated 1')
  })
})
