import { expect, test } from 'vitest'
import { discord as plugin } from '../../../plugins/discord/index.ts'
import { PERMISSIONS } from '../../support/discord-guild.ts'
import { ALL, drift, startWithDiscord } from './support.ts'

test('a mistake in the settings is named, and no secret is repeated', () => {
  const given: any = { clientId: '1', botToken: 'Bot hush', guildId: 5, apiUrl: 'http://me:hush@127.0.0.1' }
  expect(() => plugin(given)).toThrow(/clientSecret.*botToken.*guildId: Expected a Discord id.*apiUrl/s)
  expect(() => plugin(given)).not.toThrow(/hush/)
})

test('health names what the bot lacks, and a bad token pauses the service', async () => {
  const first = await startWithDiscord()
  const { admin, discord, guild } = first
  await first.member('ada')
  await first.member('bo')
  expect(await first.getHealthFailures()).toEqual({})

  guild.botRole.permissions = String(PERMISSIONS.invite | PERMISSIONS.rename)
  guild.hasMembersIntent = false
  expect(await first.getHealthFailures()).toEqual({
    permissions: 'The bot lacks Kick Members. The bot lacks Manage Roles.',
    members: 'The bot cannot list members. Turn on its Server Members Intent.',
  })
  expect(await admin.refusal('checkServiceDrift', ALL)).toBe('service_refused')
  await first.stop()

  discord.requests.length = 0
  const second = await startWithDiscord({ after: first, settings: { botToken: 'revoked' } })
  await second.admin.mutate('updateServiceGroups', ALL)
  await second.waitUntilSynced()
  expect(discord.requests).toEqual(['GET /guilds/:id/members/:id 401'])
  expect(await second.admin.query('{ services { pause { reason } } }')).toEqual({
    services: [{ pause: { reason: 'Discord does not accept the botToken.' } }],
  })
})

test('health notices a wrong clientSecret', async () => {
  const { getHealthFailures } = await startWithDiscord({ settings: { clientSecret: 'stale' } })
  expect(await getHealthFailures()).toEqual({ client: expect.stringContaining('clientSecret') })
})

test("health notices a bot of another application, and a bot's owner without two-factor authentication", async () => {
  const server = await startWithDiscord()
  const { clock, community, discord, guild, member, getHealthFailures, statuses } = server
  const [ada, bo] = [await member('ada'), await member('bo')]
  discord.application.id = '1'
  guild.twoFactor.isRequired = true
  const reason = expect.stringContaining('until its owner turns that on')
  expect(await getHealthFailures()).toEqual({
    client: expect.stringContaining('another application'),
    'two-factor': reason,
  })

  await community.group('Scouts', { members: [ada] })
  await server.revoke(bo)
  await server.waitUntilSynced()
  expect(await statuses()).toEqual({ ada: reason, bo: reason })

  guild.twoFactor.hasBotOwnerEnabled = true
  clock.advance(1000)
  await expect.poll(statuses).toEqual({ ada: 'SYNCED' })
  expect(await getHealthFailures()).not.toHaveProperty('two-factor')
})

test('nicknames and notices can be turned off', async () => {
  const settings = { syncNicknames: false, sendNotices: false }
  const { admin, discord, guild, member, getHealthFailures } = await startWithDiscord({ settings })
  guild.botRole.permissions = String(PERMISSIONS.invite | PERMISSIONS.kick | PERMISSIONS.manageRoles)
  const ada = await member('ada')

  expect(guild.member(ada.discordId).nick).toBeNull()
  expect(await drift(admin)).toEqual([])
  expect(await getHealthFailures()).toEqual({})
  expect(plugin({ ...discord.settings, ...settings }).services![0]).not.toHaveProperty('notify')
})
