import { defineFilter, definePlugin, ref, z } from '@muster-auth/sdk'
import type { Locator, Page } from 'playwright-core'
import { expect, test } from 'vitest'
import { startEngine } from '../../smart-groups/support.ts'
import { ENEMY, HOME } from '../../support/community.ts'
import { describeConsole, expectAccessible, MARKUP, createTextsGetter } from '../../support/console.ts'

const Step = z.object({
  label: z.string(),
  get next() {
    return Step.optional()
  },
})

const acme = definePlugin({
  id: 'acme',
  filters: [
    defineFilter({
      id: 'everything',
      name: 'Everything',
      description: 'Has a setting of every sort.',
      config: z.strictObject({
        motto: z.string().describe(MARKUP),
        kills: z.int().min(1).default(3),
        ratio: z.number().nullable(),
        space: z.enum(['highSec', 'nullSec']),
        ships: z.array(z.enum(['frigate', 'titan'])),
        isStrict: z.boolean(),
        since: z.coerce.date(),
        until: z.iso.datetime(),
        tags: z.array(z.string()),
        window: z.object({ days: z.int() }),
        bonus: z.object({ points: z.int() }).optional(),
        proof: z.discriminatedUnion('by', [
          z.object({ by: z.literal('sponsor'), sponsor: ref.user() }),
          z.object({ by: z.literal('fee'), isk: z.number() }),
        ]),
        limit: z.union([z.literal('unlimited'), z.int()]),
        route: Step,
        weights: z.record(z.string(), z.number()),
      }),
      needs: [],
      auditFilter: (users) => new Map(users.map(({ id }) => [id, { check: true, message: '' }])),
    }),
  ],
})

const press = (within: Page | Locator, name: string | RegExp) =>
  within.getByRole('button', { name, exact: true }).click()

async function pick(page: Page, within: Locator, label: string, name: string) {
  await within.getByRole('combobox', { name: label, exact: true }).fill(name)
  await page.getByRole('option', { name }).click()
}

/** Adds a filter of a kind by some button, names it, and returns its part of the form. */
async function add(page: Page, button: string, kind: string, name: string) {
  await press(page, button)
  await press(page.getByRole('dialog'), new RegExp(`^${kind}`))
  await page.getByRole('group', { name: kind, exact: true }).getByLabel('Name', { exact: true }).fill(name)
  return page.getByRole('group', { name, exact: true })
}

describeConsole('the editor of rules', (open) => {
  test('an admin builds a rule with a nested expression, previews it and saves it', async () => {
    const server = await startEngine()
    const { community, admin, members } = server
    await community.user('ada', ['home'])
    await community.user('eve', ['home', 'enemy'])
    await community.user('mel', ['militia'])
    await community.filter('alliance', { ids: [ENEMY.id], negate: true }, { name: 'No enemy alt' })
    const page = await open(server, { as: 'root', path: '/admin/smart-groups' })
    const dialog = page.getByRole('dialog')

    await page.getByRole('link', { name: 'New smart group' }).click()
    await page.getByLabel('Group name').fill('Fleet')
    await page.getByLabel('Add whoever passes').check()
    const either = await add(page, 'Add a filter', 'Expression', 'Either')
    await either.getByLabel('Filters that must pass').selectOption('Any')
    await pick(
      page,
      await add(page, 'Add to “Either”', 'Character in faction', 'Militia'),
      'Factions',
      'Militia',
    )
    const trusted = await add(page, 'Add to “Either”', 'Expression', 'Trusted')
    await trusted.getByLabel('Filters that must pass').selectOption('All')
    await press(page, 'Preview changes')
    await trusted.getByText('Add at least one filter here.').waitFor()

    await pick(
      page,
      await add(page, 'Add to “Trusted”', 'Character in alliance', 'Ours'),
      'Alliances',
      HOME.name,
    )
    await press(page, 'Add to “Trusted”')
    await expectAccessible(page, 'add-filter')
    await press(dialog, 'Existing')
    await press(dialog, /^No enemy alt/)

    await page.reload()
    await page.getByText('Your unsaved changes are back').waitFor()
    await expectAccessible(page, 'smart-group-editor')
    await press(page, 'Preview changes')
    await expect.poll(createTextsGetter(dialog.locator('.rows-title'))).toEqual(['ada Joins', 'mel Joins'])
    expect((await admin.query('{ filters { id } }')).filters).toHaveLength(1)

    await press(dialog, 'Save')
    await page.getByRole('heading', { name: 'Fleet' }).waitFor()
    await expect
      .poll(createTextsGetter(page.getByRole('region', { name: 'Filters' }).getByRole('link')))
      .toEqual(['Either', 'Militia', 'Trusted', 'Ours', 'No enemy alt'])
    await expectAccessible(page, 'smart-group')
    expect(await members({ id: page.url().split('/').at(-1)! })).toEqual(['ada', 'mel'])
    expect(await page.evaluate('Object.keys(localStorage).filter((key) => key.includes("draft"))')).toEqual(
      [],
    )
  })

  test("a third party's filter gets a form, and an edit warns of the brake", async () => {
    const server = await startEngine({ plugins: [acme] })
    const { admin, community, insertUsers, gate, smartGroup, holds, waitForLiveUpdates } = server
    const ada = await community.user('ada')
    const page = await open(server, { as: 'root', path: '/admin/filters/new' })
    const field = (label: string) => page.getByLabel(label, { exact: true })
    const group = (name: string) => page.getByRole('group', { name, exact: true })

    await press(page, /^Everything/)
    await press(page, 'Preview changes')
    await page.locator('[data-field$=motto]').getByText('Fill this in.').waitFor()
    await field('Motto').fill('o7')
    await field('Space').selectOption('Null sec')
    await field('Titan').check()
    await field('Is strict').check()
    await field('Since').fill('2026-05-01')
    await field('Until, UTC').fill('2027-02-03T18:30')
    await press(group('Tags'), 'Add')
    await field('Tags 1').fill('pvp')
    await field('Days').fill('30')
    await group('Proof').getByLabel('Variant').selectOption('Sponsor')
    await pick(page, group('Proof'), 'Sponsor', 'ada')
    await group('Limit').getByLabel('Variant').selectOption('Whole number')
    await field('Value').fill('7')
    await field('Label').fill('Jita')
    await page.getByRole('checkbox', { name: 'Next' }).check()
    await field('Label').last().fill('Amarr')
    await field('Weights').fill('{ "solo": 2 }')
    await expectAccessible(page, 'filter-editor')
    await press(page, 'Preview changes')
    await page.evaluate(`window.titles = []
      new MutationObserver(() => titles.push(document.querySelector('h1')?.textContent))
        .observe(document.body, { childList: true, subtree: true })`)
    await press(page.getByRole('dialog'), 'Save')
    await page.getByRole('heading', { name: 'Everything' }).waitFor()
    expect(await page.evaluate('titles')).not.toContain('Page not found')
    await page.getByText('Sponsor: ada').waitFor()
    await expectAccessible(page, 'filter')
    expect((await admin.query('{ filters { config } }')).filters[0].config).toEqual({
      motto: 'o7',
      kills: 3,
      ratio: null,
      space: 'nullSec',
      ships: ['titan'],
      isStrict: true,
      since: '2026-05-01',
      until: '2027-02-03T18:30:00Z',
      tags: ['pvp'],
      window: { days: 30 },
      proof: { by: 'sponsor', sponsor: ada.id },
      limit: 7,
      route: { label: 'Jita', next: { label: 'Amarr' } },
      weights: { solo: 2 },
    })

    const [door, strict] = [await gate('door'), await gate('strict')]
    for (const { username } of await insertUsers(30)) strict.failing.add(username)
    await smartGroup('Fleet', [door])
    await page.goto(`/admin/filters/${door.id}/edit`)
    await page.locator('[name$="config.name"]').fill('strict')
    await press(page, 'Preview changes')
    const dialog = page.getByRole('dialog')
    await dialog.getByText('The brake would hold the changes to Fleet').waitFor()
    await expectAccessible(page, 'preview')
    await press(dialog, 'Next')
    await expect.poll(() => dialog.getByRole('listitem').count()).toBe(5)
    await press(dialog, 'Save')
    await page.getByRole('heading', { name: 'door' }).waitFor()
    await waitForLiveUpdates()
    expect(await holds()).toMatchObject([{ status: 'OPEN', removals: { totalCount: 30 } }])

    await page.goto('/admin/users')
    await press(page, 'Next')
    await page.getByText('26–32 of 32').waitFor()
    expect(await page.locator('section:focus').boundingBox()).toSatisfy(({ y }) => y > -1)

    const drafts = () => page.evaluate('Object.keys(localStorage).filter((key) => key.includes("draft"))')
    await page.goto(`/admin/filters/${door.id}/edit`)
    await field('Name').first().fill('Secret plan')
    await expect.poll(drafts).toHaveLength(1)
    await press(page, 'Log out')
    await page.getByRole('heading', { name: 'Log in' }).waitFor()
    expect(await drafts()).toEqual([])
  })
})
