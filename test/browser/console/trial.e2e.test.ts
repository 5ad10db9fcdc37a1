import { expect, test } from 'vitest'
import { row } from '../../import/export.ts'
import { describeConsole, expectAccessible } from '../../support/console.ts'
import { exportWithAccounts, settle, startTrialServer } from '../../trial/support.ts'

describeConsole('a trial', (open) => {
  test('every page has the banner, until a superuser has read the forecast and gone live', async () => {
    const server = await startTrialServer([...exportWithAccounts(['cy']), row('srp.srpfleetmain', 1)])
    const login = await open(server, { path: '/login' })
    await login.getByText('This is a trial').waitFor()
    await expectAccessible(login, 'trial-login')

    const page = await open(server, { as: 'root' })
    await page.getByRole('link', { name: 'Review and go live' }).click()
    await page.getByRole('row', { name: /bob.*Close/ }).waitFor()
    await expectAccessible(page, 'trial')

    await page.getByRole('link', { name: 'Comparison' }).click()
    const bob = page.getByRole('row', { name: /bob.*Group: − Fleet.*Fails: At home/ })
    expect(await bob.getByRole('link').getAttribute('href')).toContain('/admin/users/12')
    await expectAccessible(page, 'trial-comparison')
    await page.getByRole('button', { name: 'Accounts (1)' }).click()
    await bob.waitFor({ state: 'detached' })
    await page.getByRole('row', { name: /bob.*Discord: closed/ }).waitFor()

    await page.getByRole('link', { name: 'Import report' }).click()
    await page.getByRole('region', { name: 'What will not work' }).getByText('srp.srpfleetmain: 1').waitFor()
    await page.getByRole('row', { name: /Fleet.*ada, cy.*bob/ }).waitFor()
    await expectAccessible(page, 'import-report')

    await page.getByRole('link', { name: 'Going live' }).click()
    await page.getByRole('button', { name: 'Go live' }).click()
    await page.getByRole('alertdialog').getByRole('button', { name: 'Go live' }).click()
    await page.getByText('No trial is running').waitFor()
    expect(await page.getByText('This is a trial').count()).toBe(0)
    await settle(server)
    expect(server.service.calls).toContain('delete bob')
  })
})
