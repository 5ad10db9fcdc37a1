import { readFile } from 'node:fs/promises'
import type { Locator, Page } from 'playwright-core'
import { expect, test } from 'vitest'
import { startEngine } from '../../smart-groups/support.ts'
import { describeConsole, expectAccessible, MARKUP, createTextsGetter } from '../../support/console.ts'
import { startFakeDiscordWebhooks } from '../../webhooks/fake-discord.ts'

const press = (within: Page | Locator, name: string) =>
  within.getByRole('button', { name, exact: true }).click()
const follow = (page: Page, name: string) => page.getByRole('link', { name, exact: true }).first().click()

async function exported(page: Page) {
  const [download] = await Promise.all([page.waitForEvent('download'), press(page, 'Export CSV')])
  return (await readFile(await download.path(), 'utf8')).trimEnd().split('\r\n')
}

describeConsole('smart groups', (open) => {
  test('a leader audits their group by keyboard, exports all of it, and approves held removals', async () => {
    // With this limit, the grid must do without its large pages.
    const server = await startEngine({ config: { limits: { pageSize: 100 } } })
    const { community, insertUsers, gate, smartGroup, size, waitForLiveUpdates } = server
    const lea = await community.user('lea')
    const users = await insertUsers(250)
    const door = await gate('door', { name: `\u202E=1+1,"${MARKUP}"` })
    door.failing.add('lea')
    const fleet = await smartGroup(await community.group('Fleet', { leaderIds: [lea.id] }), [door])
    await smartGroup('Not hers', [door], { isAuto: false })
    await door.failUsers(users.slice(190))
    const page = await open(server, { as: 'lea', path: '/admin/smart-groups' })

    await expect.poll(createTextsGetter(page.getByRole('cell').getByRole('link'))).toEqual(['Fleet'])
    await follow(page, 'Fleet')
    await page.getByText(MARKUP).waitFor()
    await follow(page, 'Audit')
    await page.getByRole('heading', { name: '250 users', exact: true }).waitFor()
    expect(await page.getByRole('row').count()).toBeLessThan(40)
    await expectAccessible(page, 'audit')
    const lines = await exported(page)
    expect(lines).toHaveLength(251)
    expect(lines[0]).toContain(`"barrier","'=1+1,""${MARKUP}"""`)
    expect(lines.at(-1)).toBe('"u250","yes","FAIL","","FAIL","shut out"')

    await page.getByRole('rowheader').first().focus()
    await page.keyboard.press('Control+End')
    await expect.poll(createTextsGetter(page.locator('[aria-rowindex="251"] > :focus'))).toEqual(['shut out'])
    await page.keyboard.press('ArrowUp')
    await page.keyboard.press('Enter')
    await page.getByRole('dialog', { name: 'u249' }).getByText('shut out').waitFor()
    await expectAccessible(page, 'audit-details')
    await page.keyboard.press('Escape')
    await press(page, 'Failures only')
    await page.getByRole('heading', { name: '60 users', exact: true }).waitFor()
    expect(await exported(page)).toHaveLength(61)

    await follow(page, 'Held changes')
    await expectAccessible(page, 'holds')
    await follow(page, 'Removals from Fleet')
    await page.getByRole('row', { name: /u191.*shut out/ }).waitFor()
    await expectAccessible(page, 'hold')
    await press(page, 'Reject all')
    await press(page.getByRole('alertdialog', { name: 'Keep 60 people?' }), 'Reject')
    await page.getByText('Rejected', { exact: true }).first().waitFor()
    await press(page, 'Approve the rejected')
    await page.getByRole('alertdialog', { name: 'Remove 60 people?' }).waitFor()
    await expectAccessible(page, 'hold-approval')
    expect(await size(fleet)).toBe(250)
    await press(page.getByRole('alertdialog'), 'Approve')
    await page.getByRole('row', { name: /u191.*Approved/ }).waitFor()
    await waitForLiveUpdates()
    expect(await size(fleet)).toBe(190)
  })

  test('an admin is led from an empty installation, watches it live, and looks after a group', async () => {
    const { origin } = await startFakeDiscordWebhooks()
    const server = await startEngine({ config: { webhooks: { allowedOrigins: [origin] } } })
    const { admin, app, community, gate, smartGroup } = server
    const page = await open(server, { as: 'root', path: '/admin' })
    await page.getByRole('heading', { name: 'Import from Alliance Auth' }).waitFor()
    await expectAccessible(page, 'overview-empty')

    const ada = await community.user('ada')
    const door = await gate('door')
    const fleet = await smartGroup('Fleet', [door], { allowGrace: true })
    await page.getByText('ada joined Fleet').waitFor()
    await door.failUsers([ada])
    const lost = await gate('lost')
    await admin.mutate('updateSmartGroup', { id: fleet.id, filterIds: [door.id, lost.id] })
    await app.db.prisma.filter.update({ where: { id: Number(lost.id) }, data: { kind: 'gone.kind' } })

    await page.goto(`/admin/smart-groups/${fleet.id}/runs`)
    await press(page, 'Run now')
    await press(page, 'Faults')
    await page.getByRole('dialog').getByText('No installed plugin offers').waitFor()
    await expectAccessible(page, 'run-faults')
    await page.keyboard.press('Escape')
    await expectAccessible(page, 'runs')
    await follow(page, 'Grace periods')
    await page.getByRole('row', { name: 'ada door in 5 days' }).waitFor()
    await expectAccessible(page, 'graces')
    await follow(page, 'Members')
    await page.getByRole('cell', { name: 'ada' }).waitFor()
    await expectAccessible(page, 'members')
    await follow(page, 'Webhooks')
    await press(page, 'Add a webhook')
    await page.getByLabel('Address').fill(`${origin}/hook`)
    await page.getByLabel('Post summaries').uncheck()
    await expectAccessible(page, 'webhook-dialog')
    await press(page, 'Save')
    await page.getByText('Last posted: never').waitFor()
    await expectAccessible(page, 'webhooks')

    await follow(page, 'Smart groups')
    await page.getByText('Filter unavailable').waitFor()
    await expectAccessible(page, 'smart-groups')
    await follow(page, 'Filters')
    await page.getByRole('row', { name: 'lost Unavailable gone.kind: not installed Fleet' }).waitFor()
    await expectAccessible(page, 'filters')
    await follow(page, 'Overview')
    await page.getByRole('link', { name: 'The filter lost gives no answer' }).waitFor()
    const chart = page.getByRole('slider', { name: 'Joins and leaves' })
    expect(await chart.getAttribute('aria-valuetext')).toBe('Jan 1, Joins: 1, Leaves: 0')
    await chart.press('ArrowLeft')
    expect(await chart.getAttribute('aria-valuetext')).toBe('Dec 31, Joins: 0, Leaves: 0')
    expect(await page.getByText('Import from Alliance Auth').count()).toBe(0)
    await expectAccessible(page, 'overview')
  })
})
