// The change that docs/architecture.md follows from start to end.
import { expect, test } from 'vitest'
import { eve as evePlugin } from '../../plugins/eve/index.ts'
import { HOUR } from '../../server/platform/time.ts'
import { ACCESS, startWithDiscord } from '../plugins/discord/support.ts'
import { HOME } from '../support/community.ts'
import { startFakeEve } from '../support/eve.ts'
import { testClock } from '../support/server.ts'

test('a character leaves the alliance, and Discord drops its user', async () => {
  const clock = testClock()
  const eve = await startFakeEve(clock)
  const plugins = [evePlugin({ ...eve.settings, timeoutMs: 60_000 })]
  const { admin, community, guild, link } = await startWithDiscord({ clock, plugins })
  const [leaver, loyal] = [await community.user('leaver', ['home']), await community.user('loyal', ['home'])]
  await community.state('Member', 100, { allianceIds: [HOME.id] })
  const fleet = await community.smartGroup(await community.group('Fleet', { permissions: [ACCESS] }), [
    await community.filter('alliance', { ids: [HOME.id] }),
  ])
  await expect.poll(() => community.members(fleet)).toEqual(['leaver', 'loyal'])
  const [leaverId, loyalId] = [guild.newId(), guild.newId()]
  expect([await link('leaver', leaverId), await link('loyal', loyalId)]).toEqual([null, null])
  await expect.poll(() => guild.roleNames(leaverId)).toContain('Fleet')

  eve.put(leaver.characterIds[0], { at: 'enemy' })
  eve.put(loyal.characterIds[0], { at: 'home' })
  clock.advance(HOUR)
  await admin.mutate('refreshEveAffiliations')

  await expect.poll(() => guild.members.has(leaverId)).toBe(false)
  await expect.poll(() => guild.roleNames(loyalId)).toContain('Fleet')
  expect(await community.members(fleet)).toEqual(['loyal'])
  expect(await community.read(leaver, 'state { name }')).toEqual({ state: { name: 'Guest' } })
})
