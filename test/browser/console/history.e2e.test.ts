import { expect, test } from 'vitest'
import { ACCESS, startWithWiki, waitUntilSynced } from '../../services/support.ts'
import { HOME } from '../../support/community.ts'
import { createTextsGetter, describeConsole, expectAccessible } from '../../support/console.ts'
import { follow, press } from './steps.ts'

describeConsole("a user's history", (open) => {
  test('lists changes of state, groups and service accounts in order across pages, for admins and the user', async () => {
    const server = await startWithWiki()
    const { admin, clock, community } = server
    const ada = await community.user('ada', ['home'], { permissions: [ACCESS] })
    await server.activate('ada')
    const names = Array.from({ length: 15 }, (_item, index) => `Wing ${index}`)
    for (const name of names) {
      clock.advance(1000)
      await community.group(name, { members: [ada], isInternal: false })
    }
    clock.advance(1000)
    await admin.mutate('createState', { name: 'Pilots', priority: 70, allianceIds: [HOME.id] })
    clock.advance(1000)
    await server.revoke(ada)
    await waitUntilSynced(server)
    const expected = [
      'Account on Wiki closed',
      'State changed from Guest to Pilots',
      ...names.toReversed().map((name) => `Joined ${name}`),
      'Account on Wiki opened',
    ]

    const own = await open(server, { as: 'ada', path: '/account' })
    await follow(own, 'History')
    const admins = await open(server, { as: 'root', path: `/admin/users/${ada.id}` })
    for (const [name, page] of Object.entries({ 'history-own': own, history: admins })) {
      const getTitles = createTextsGetter(page.locator('.rows-title'))
      await expect.poll(getTitles).toEqual(expected.slice(0, 15))
      await expectAccessible(page, name)
      await press(page, 'Next')
      await expect.poll(getTitles).toEqual(expected.slice(15))
    }
  })
})
