import { expect, test } from 'vitest'
import { press } from '../browser/console/steps.ts'
import { createCommunityBuilder } from '../support/community.ts'
import { createTextsGetter, describeConsole, expectAccessible, MARKUP } from '../support/console.ts'
import { startServer } from '../support/server.ts'

describeConsole("the console's audit log", (open) => {
  test('an entry shows the values before and after a rule edit, with names for ids', async () => {
    const server = await startServer()
    const community = createCommunityBuilder(server)
    const member = await community.state('Member', 10)
    const ally = await community.state('Ally', 5)
    const odd = await community.state(MARKUP, 4)
    const filter = await community.filter('state', { ids: [member.id, ally.id] }, { name: 'Ours' })
    const group = await community.smartGroup('Fleet', [filter])
    await server.admin.mutate('saveRules', {
      smartGroup: { groupId: group.id, allowGrace: true },
      filters: [{ id: filter.id, graceDays: 0, config: { ids: [member.id, odd.id], negate: true } }],
    })

    const page = await open(server, { as: 'root', path: '/admin/audit-log' })
    await press(page, 'Details: saveRules')
    await expect
      .poll(createTextsGetter(page.getByRole('table', { name: /^What changed/ }).locator('tbody tr')))
      .toEqual([
        'graceDays 5 0',
        `config.ids Member − Ally Member + ${MARKUP}`,
        'config.negate — Yes',
        'allowGrace No Yes',
      ])
    await expectAccessible(page, 'audit-changes')
  })
})
