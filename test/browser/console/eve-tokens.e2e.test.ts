import { expect, test } from 'vitest'
import { waitUntilIdle } from '../../../server/testing/wait-until-idle.ts'
import { startWithEve } from '../../plugins/eve/support.ts'
import { describeConsole, expectAccessible } from '../../support/console.ts'
import { TYPES } from '../../support/eve/static-data.ts'
import { follow, heading, press } from './support.ts'

describeConsole('EVE tokens', (open) => {
  test('an admin pastes a doctrine, and a member grants scopes, trains, joins and revokes them', async () => {
    const { server, eve, clock, make, logIn } = await startWithEve({ mainOnly: true })
    const [main, alt] = [eve.put('90000001', { name: 'Ada Vex' }), eve.put('90000002', { name: 'Ada Alt' })]
    const train = (level: number) =>
      eve.put(main, {
        skills: { [TYPES.spaceshipCommand]: 5, [TYPES.capitalShips]: level },
        assets: [{ type_id: TYPES.revelation }],
      })
    train(2)
    await (await logIn(main)).browser.addAlt(alt)

    const editor = await open(server, { as: 'root', path: '/admin/smart-groups/new' })
    await editor.getByLabel('Group name').fill('Capitals')
    await editor.getByLabel('Add whoever passes').check()
    async function addFilter(kind: string) {
      await press(editor, 'Add a filter')
      await editor
        .getByRole('dialog')
        .getByRole('button', { name: new RegExp(`^${kind}`) })
        .click()
      const form = editor.getByRole('group', { name: kind, exact: true })
      await form.getByLabel('Characters that must match').selectOption('Main')
      return form
    }
    await (
      await addFilter('Skills')
    )
      .getByLabel(/^Paste/)
      .first()
      .fill('[Revelation, Siege]\nTritanium x5')
    await press(editor, 'Read the text')
    await editor.getByLabel('Capital Ships: Level').waitFor()
    await (await addFilter('Assets')).getByRole('combobox', { name: 'Items' }).fill('Dread')
    await editor.getByRole('option', { name: 'Dreadnought' }).click()
    await press(editor, 'Preview changes')
    await press(editor.getByRole('dialog'), 'Save')
    await heading(editor, 'Capitals')
    const group = { id: /\d+$/.exec(editor.url())![0] }
    await editor.close()
    await server.admin.mutate('updateGroup', { ...group, isInternal: false, isHidden: false, isPublic: true })

    const page = await open(server, { path: '/groups' })
    const pick = (value: string) =>
      page.context().addCookies([{ name: 'character', value, url: eve.settings.ssoUrl }])
    const logInAs = (id: string) => pick(id).then(() => page.getByText('EVE Online').click())

    await logInAs(alt)
    await page.getByText('Only your main character can log in').waitFor()
    await logInAs(main)
    await page.getByText('Ada Vex has no token').first().waitFor()
    await page.getByRole('link', { name: 'Grant access' }).first().click()
    await page.getByRole('button', { name: 'Grant', exact: true }).first().click()
    await page.getByText('Granted', { exact: true }).first().waitFor()
    await expectAccessible(page, 'eve-tokens')

    await waitUntilIdle(server.app, 60_000)
    await page.goto('/groups')
    await page.getByText('Ada Vex needs Capital Ships IV (has II)').waitFor()
    train(4)
    clock.advance(60_000)
    await follow(page, 'Refresh my data')
    await heading(page, 'Refresh character data')
    await expectAccessible(page, 'character-data-refresh')
    await press(page, 'Refresh now')
    await expect.poll(() => make.members(group)).toHaveLength(1)

    await page.goto('/account')
    await page.getByRole('button', { name: 'Revoke', exact: true }).waitFor()
    await expectAccessible(page, 'eve-tokens-panel')
    await page.getByRole('button', { name: 'Revoke', exact: true }).click()
    await page
      .getByRole('alertdialog')
      .or(page.getByRole('dialog'))
      .getByRole('button', { name: 'Revoke' })
      .click()
    await expect.poll(() => make.members(group)).toEqual([])
  })
})
