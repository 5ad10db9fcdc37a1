import { expect, test } from 'vitest'
import { createCommunityBuilder } from '../../support/community.ts'
import { createTextsGetter, describeConsole, expectAccessible } from '../../support/console.ts'
import { startServer } from '../../support/server.ts'
import { follow, press, waitForText } from './steps.ts'

describeConsole('removing an alt in the console', (open) => {
  test('a member asks, admins decide, and the alt is shown as a former character', async () => {
    const server = await startServer({ config: { characters: { altRemovalNeedsApproval: true } } })
    const make = createCommunityBuilder(server)
    const ada = await make.user('ada', ['home', 'enemy', 'militia', 'miners'])
    await make.user('keeper', [], { permissions: ['characters.manage'] })

    const member = await open(server, { as: 'ada', path: '/characters' })
    for (const name of ['ada 2', 'ada 3', 'ada 4']) {
      await press(member, `Remove ${name}`)
      await waitForText(member, 'An admin must approve this.')
      await press(member, 'Send request')
      await member.getByRole('button', { name: `Withdraw request: ${name}` }).waitFor()
    }
    await press(member, 'Withdraw request: ada 4')
    await expect.poll(() => member.getByText('Removal requested').count()).toBe(2)
    await expectAccessible(member, 'characters-removal-requested')

    const admin = await open(server, { as: 'root', path: '/admin/requests' })
    await follow(admin, 'Alt removals (2)')
    await waitForText(admin, 'Enemy Corp')
    await expectAccessible(admin, 'alt-removals')
    await press(admin, 'Approve: ada 2')
    await waitForText(admin, 'Alt removals (1)')
    await admin.goto(`/admin/users/${ada.id}/characters`)
    await waitForText(admin, 'Removed by root')
    await expectAccessible(admin, 'user-former-characters')

    const keeper = await open(server, { as: 'keeper', path: '/admin/requests' })
    await press(keeper, 'Reject: ada 3')
    await press(keeper.getByRole('dialog'), 'Reject')
    await waitForText(keeper, 'Nobody is waiting')

    await member.reload()
    await expect
      .poll(createTextsGetter(member.locator('.rows-title')))
      .toEqual(['ada 1 Main', 'ada 3', 'ada 4'])
  })
})
