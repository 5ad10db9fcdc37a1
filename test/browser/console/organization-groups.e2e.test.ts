import { expect, test } from 'vitest'
import { startWithRules } from '../../organization-groups/support.ts'
import { describeConsole, expectAccessible } from '../../support/console.ts'
import { follow, pick, press, waitForText } from './steps.ts'

describeConsole('organization groups in the console', (open) => {
  test('an admin makes a rule that adopts a group, and sees that before saving', async () => {
    const server = await startWithRules()
    const [ada] = await server.community.users({ ada: ['home'], bo: ['miners'] })
    await server.community.group('Corp Home Corp', { members: [ada] })
    const page = await open(server, { as: 'root', path: '/admin/groups' })
    await follow(page, 'Organization groups')
    await press(page, 'New rule')
    await pick(page, 'States', 'Member')
    await page.getByLabel('Adopt existing groups').check()
    await expectAccessible(page, 'organization-rule')
    await press(page, 'Create')
    await waitForText(page, 'The existing group Corp Home Corp is bound to Home Corp')
    await page.getByText('Show who').click()
    await page.getByRole('alertdialog').getByText(/^bo\b/).waitFor()
    await press(page, 'Confirm')
    await page.getByRole('link', { name: 'Corp Miner Corp' }).waitFor()
    await expectAccessible(page, 'organization-groups')
    expect(await server.sizes()).toEqual({ 'Corp Home Corp': 1, 'Corp Miner Corp': 1 })

    await follow(page, 'Corp Home Corp')
    await follow(page, 'Settings')
    await page.getByRole('button', { name: 'Unbind from the organization' }).waitFor()
    await expectAccessible(page, 'organization-group')
  })
})
