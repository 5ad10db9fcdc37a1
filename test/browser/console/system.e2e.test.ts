import { defineHandler, events } from '@muster-auth/sdk'
import { expect, test } from 'vitest'
import { startWithDiscord } from '../../plugins/discord/support.ts'
import { createFakeService, statuses, startWithWiki } from '../../services/support.ts'
import { createCommunityBuilder, HOME } from '../../support/community.ts'
import { describeConsole, expectAccessible, createTextsGetter } from '../../support/console.ts'
import { startServer } from '../../support/server.ts'
import { follow, pick, press, waitForText } from './steps.ts'

describeConsole("the console's pages about the system", (open) => {
  /** A browser whose user holds one permission at a time, in a community of so many pilots. */
  async function openAsClerk(pilots: number, first: string, start: string) {
    const server = await startServer()
    const make = createCommunityBuilder(server)
    for (const number of Array(pilots).keys()) await make.user(`pilot${number}`, ['home'])
    const clerk = await make.user('clerk', [], { permissions: [first] })
    const page = await open(server, { as: 'clerk', path: start })
    async function holding(permission: string, path: string) {
      await server.admin.mutate('setUserPermissions', { userId: clerk.id, permissions: [permission] })
      await page.goto(path)
    }
    return { page, holding }
  }

  test('a superuser skips the event on which a handler fails', async () => {
    const greet = defineHandler({
      id: 'greet',
      event: events.user_created,
      handle: () => Promise.reject(new Error('The door is shut')),
    })
    const server = await startServer({ config: { plugins: [{ id: 'acme', handlers: [greet] }] } })
    await expect
      .poll(() => server.logs)
      .toContainEqual(expect.objectContaining({ reader: 'plugins/acme.greet' }))
    const page = await open(server, { as: 'root', path: '/admin/plugins' })
    await waitForText(page, 'The door is shut')
    await expectAccessible(page, 'failing-handlers')
    await press(page, 'Skip')
    await page.getByRole('alertdialog').getByRole('button', { name: 'Skip' }).click()
    await page.getByText('The door is shut').waitFor({ state: 'detached' })
  })

  test('an admin makes a state, is told of the brake on emptying it, and finds both in the log', async () => {
    const { page, holding } = await openAsClerk(11, 'states.manage', '/admin/states')
    await press(page, 'New state')
    await page.getByLabel('Name').fill('Pilots')
    await page.getByLabel('Priority').fill('70')
    await pick(page, 'Alliances', HOME.name)
    await expectAccessible(page, 'state-new')
    await press(page, 'Create')
    await waitForText(page, '11 people enter the state Pilots')
    await press(page, 'Confirm')
    await waitForText(page, 'Priority 70 · 11 users')
    await expectAccessible(page, 'state')
    await press(page, 'Edit state')
    await press(page, `Remove ${HOME.name}`)
    await press(page, 'Save')
    await waitForText(page, 'The brake would hold the changes to Pilots')
    await press(page, 'Confirm')
    await waitForText(page, 'Removals from the state Pilots are held for 11 people')
    await follow(page, 'States')
    await page.getByRole('table', { name: 'States' }).waitFor()
    await expectAccessible(page, 'states')

    await holding('audit_log.view', '/admin/audit-log?actor=clerk&target=STATE')
    await expect
      .poll(createTextsGetter(page.getByRole('link', { name: /^[a-z]+State$/ })))
      .toEqual(['updateState', 'createState'])
    await expectAccessible(page, 'audit-log')
    await press(page, 'Details: createState')
    await waitForText(page, HOME.id)
    await expectAccessible(page, 'audit-entry')
  })

  test('an admin makes a group, and grants it a permission', async () => {
    const { page, holding } = await openAsClerk(2, 'groups.manage', '/admin/groups')
    await press(page, 'New group')
    await page.getByLabel('Name').fill('Clerks')
    await page.getByLabel('Joining').selectOption('By request')
    await pick(page, 'Leaders', 'pilot0')
    await expectAccessible(page, 'group-new')
    await press(page, 'Create')
    await press(page, 'Add a member')
    await pick(page, 'User', 'pilot1')
    await press(page, 'Add')
    await waitForText(page, 'Member added')

    await holding('permissions.grant', '/admin/permissions/permissions.grant')
    await press(page, 'Grant')
    await pick(page, 'Group', 'Clerks')
    await press(page.getByRole('dialog'), 'Grant')
    await press(page, 'Confirm')
    await page.getByRole('table', { name: 'Holders' }).getByText('pilot1', { exact: true }).waitFor()
    await expectAccessible(page, 'permission')
    await follow(page, 'Clerks')
    await follow(page, 'Settings')
    await waitForText(page, 'Who joins and who leads')
    await expectAccessible(page, 'group-settings')
    await press(page, 'Change permissions')
    expect(await page.getByLabel('users.manage').isDisabled()).toBe(true)
    await expectAccessible(page, 'grants')
  })

  test('the lists of permissions, plugins and reserved names open for the least of admins', async () => {
    const { page } = await openAsClerk(0, 'characters.manage', '/admin/permissions')
    for (const path of ['permissions', 'plugins', 'groups/reserved']) {
      await page.goto(`/admin/${path}`)
      await expectAccessible(page, path.replace('/', '-'))
      expect(await page.getByRole('alert').count()).toBe(0)
    }
  })

  test('an admin finds unlinked accounts by a drift check, and removes chosen ones', async () => {
    const server = await startWithDiscord()
    const { guild } = server
    await server.member('ada')
    const guest = guild.role('Guest')
    const [stray, drifter] = ['stray', 'drifter'].map((username) => guild.addMember([guest], { username }))
    guild.member(guild.ownerId).roles.push(guest.id)

    const page = await open(server, { as: 'root', path: '/admin/services/discord' })
    await press(page, 'Check for drift')
    await press(page, 'Check')
    await waitForText(page, '3 unlinked accounts, 3 with managed groups')
    await expectAccessible(page, 'service-drift-unlinked')
    await page.getByRole('link', { name: 'Review them' }).click()
    for (const name of ['stray', 'owner']) await page.getByLabel(`Select ${name}`).check()
    await press(page, 'Remove accounts')
    await waitForText(page, 'Remove 2 accounts from Discord?')
    await expectAccessible(page, 'service-unlinked-confirm')
    await press(page, 'Remove accounts (2)')
    await waitForText(page, "Nobody can kick the server's owner.")
    await page.getByRole('alertdialog').waitFor({ state: 'detached' })
    await expectAccessible(page, 'service-unlinked')
    expect(guild.members.has(stray!)).toBe(false)

    await page.getByLabel('Select this page').check()
    await press(page, 'Remove groups')
    await press(page, 'Remove groups (2)')
    await waitForText(page, 'No unlinked account holds a managed group')
    await page.getByRole('alertdialog').waitFor({ state: 'detached' })
    expect(guild.roleNames(drifter!)).toEqual([])
  })

  test('an admin sees why a service fails, retries, looks for drift, and acts on chosen users', async () => {
    const server = await startWithWiki(createFakeService())
    const { wiki, community } = server
    const [ada] = await server.members('ada', 'bob')
    await community.user('keeper', [], { permissions: ['services.manage'] })
    wiki.fail('groups', new Error('The wiki is down'))
    await community.group('Scouts', { members: [ada] })

    const page = await open(server, { as: 'keeper', path: '/admin/services' })
    await waitForText(page, 'The wiki is down')
    await expectAccessible(page, 'services-health')
    await page.getByRole('link', { name: '1 Failing' }).click()
    await waitForText(page, '1 failure in a row')
    await expectAccessible(page, 'service')
    wiki.recover()
    await press(page, 'Retry now')
    await expect.poll(() => statuses(server.admin)).toEqual({ ada: 'SYNCED', bob: 'SYNCED' })

    wiki.members.get('bob')!.nickname = 'Somebody else'
    await press(page, 'Check for drift')
    await press(page, 'Check')
    await waitForText(page, '2 accounts checked, 1 difference found')
    await expectAccessible(page, 'service-drift')
    expect(wiki.members.get('bob')!.nickname).toBe('Somebody else')
    await page.goto('/admin/services/wiki/names')
    await press(page, 'Edit: By default')
    await page.getByLabel('Template', { exact: true }).fill('[{corpTicker}] {characterName}')
    await expectAccessible(page, 'service-template')
    await press(page, 'Save')
    await page.getByRole('cell', { name: '[NIFR] Ada Vance' }).waitFor()

    const admin = await open(server, { as: 'root', path: '/admin/users' })
    await admin.getByLabel('Select bob').check()
    await admin.getByLabel('Select keeper').check()
    await press(admin, 'Service actions')
    await admin.getByLabel('Action', { exact: true }).selectOption('Delete accounts')
    await expectAccessible(admin, 'users-bulk')
    await press(admin, 'Delete 1 account')
    await waitForText(admin, 'This removes 1 person from Wiki')
    await press(admin, 'Confirm')
    await expect.poll(() => [...wiki.members.keys()]).toEqual(['ada'])
    for (const [tab, text] of [
      ['services', 'In step'],
      ['permissions', 'Directly'],
      ['characters', 'No characters'],
    ]) {
      await admin.goto(`/admin/users/${ada.id}/${tab}`)
      await waitForText(admin, text)
      await expectAccessible(admin, `user-${tab}`)
    }
  })
})
