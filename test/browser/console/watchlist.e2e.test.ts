import { expect, test } from 'vitest'
import { createBadges } from '../../brake/badges.ts'
import { startEngine } from '../../smart-groups/support.ts'
import { describeConsole, expectAccessible } from '../../support/console.ts'
import { confirm, fill, heading, press } from './support.ts'

describeConsole('answers of filters', (open) => {
  test('an admin adds an entry to the watchlist, searches for it, and sees it on the user', async () => {
    const server = await startEngine()
    const ada = await server.community.user('ada', ['home', 'home'])
    await server.admin.mutate('addWatchlistEntry', {
      kind: 'ALLIANCE',
      name: 'Home Alliance',
      reason: 'Under review.',
      isNote: true,
    })
    const page = await open(server, { as: 'root', path: '/apps/watchlist/entries' })
    await fill(page, { Name: 'ada 1', Reason: 'Stole the hangar.' })
    await press(page, 'Add')
    await page
      .getByRole('row', { name: 'Stole the hangar.' })
      .getByRole('link', { name: 'ada', exact: true })
      .waitFor()
    await expectAccessible(page, 'watchlist')

    await page.getByRole('searchbox', { name: 'Search', exact: true }).fill('hangar')
    await page.getByRole('row', { name: 'Under review.' }).waitFor({ state: 'detached' })
    await page.getByRole('link', { name: 'ada 1' }).click()
    await heading(page, 'Watchlist entry')
    await fill(page, { Reason: 'Gave it back.' })
    await press(page, 'Save')
    await page.getByRole('definition').getByText('Gave it back.').waitFor()
    await page.goto(`/admin/users/${ada.id}`)
    await page.getByRole('row', { name: 'Gave it back.' }).waitFor()

    await (await server.as('ada')).mutate('removeCharacter', { characterId: ada.characterIds[1] })
    await server.admin.mutate('addWatchlistEntry', { kind: 'CHARACTER', name: 'ada 2', reason: 'A spy.' })
    await page.goto('/apps/watchlist/entry?entryId=3')
    await confirm(page, page, 'Stop counting')
    await page.getByText('This entry hits no account.').waitFor()
  })

  test('an admin approves a held loss, and a member in grace gets a button that fixes it', async () => {
    const { plugin, loss } = createBadges()
    const server = await startEngine({ plugins: [plugin], config: { brake: { users: 0 } } })
    const { app, community, smartGroup, waitForLiveUpdates } = server
    const ada = await community.user('ada', ['home'], { permissions: ['groups.request'] })
    const context = app.plugins.contextOf(plugin)
    await context.sql`INSERT INTO badges VALUES (${ada.id}, true)`
    const group = await community.group('Fleet', { isInternal: false, isHidden: false })
    await smartGroup(group, [await community.filter('acme.has', {}, { name: 'Has a badge', graceDays: 3 })], {
      allowGrace: true,
    })
    await context.applyLosses(loss)

    const [{ id }] = await server.holds()
    const review = await open(server, { as: 'root', path: `/admin/holds/${id}` })
    await heading(review, 'Losses of badges')
    await server.admin.mutate('approveHold', { id })
    await waitForLiveUpdates()

    const page = await open(server, { as: 'ada' })
    const button = page.getByRole('link', { name: 'Get a badge' })
    await button.waitFor()
    await expectAccessible(page, 'fix-home')
    await page.goto(`/groups/${group.id}`)
    await button.click()
    await page.waitForURL('/characters')
    expect(await server.size(group)).toBe(1)
  })
})
