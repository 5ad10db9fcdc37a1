import { expect, test } from 'vitest'
import { notify } from '../../../server/notifications/notify.ts'
import { OPERATOR } from '../../../server/platform/access/actor.ts'
import { AT, HOME } from '../../support/community.ts'
import { ACCESS, ALL, drift, startWithDiscord } from './support.ts'

test('a member joins by OAuth, and is dropped with no further action when their character leaves the alliance', async () => {
  const { admin, community, guild, link, waitUntilSynced, statuses, logs } = await startWithDiscord()
  await community.state('Member', 100, { allianceIds: [HOME.id], permissions: [ACCESS] })
  const template = '[{corpTicker}]  {characterName} of the {allianceName}'
  await admin.mutate('setServiceNameTemplate', { serviceId: 'discord', template })
  const ada = await community.user('ada', ['home'])
  await community.group('Scouts', { members: [ada] })
  const id = guild.newId()

  expect(await link('ada', id)).toBeNull()
  await waitUntilSynced()
  expect(guild.roleNames(id)).toEqual(['Member', 'Scouts'])
  expect(guild.member(id).nick).toBe('[HOME] ada 1 of the Home Allianc')
  expect(await drift(admin)).toEqual([])

  await admin.mutate('updateCharacter', { id: ada.characterIds[0], ...AT.miners })
  await expect.poll(() => guild.member(id).nick).toBe('[MINE] ada 1 of the Home Allianc')

  await admin.mutate('updateCharacter', { id: ada.characterIds[0], ...AT.enemy })
  await expect.poll(() => guild.members.has(id)).toBe(false)
  await expect.poll(statuses).toEqual({})
  expect(JSON.stringify(logs)).not.toMatch(/hush|token-/)
})

test('a link that is refused opens nothing and leaves nothing behind', async () => {
  const { community, discord, guild, link, member, statuses } = await startWithDiscord()
  const ada = await member('ada')
  await community.user('bo', [], { permissions: [ACCESS] })
  const [id, banned] = [guild.newId(), guild.newId()]
  guild.banned.add(banned)
  const edited = (from: RegExp, to: string) => link('bo', id, (url) => url.replace(from, to))

  expect(await link('bo', ada.discordId)).toBe('external_id_unique')
  expect(await link('bo', banned)).toBe('discord_banned')
  expect(await edited(/code=\d+/, 'error=access_denied')).toBe('discord_not_authorized')
  expect(await edited(/code=\d+/, 'code=1')).toBe('discord_not_authorized')
  expect(await edited(/\+guilds\.join/, '')).toBe('discord_not_authorized')
  guild.botRole.permissions = '0'
  expect(await link('bo', id)).toBe('service_refused')

  expect(await statuses()).toEqual({ ada: 'SYNCED' })
  expect([...guild.members.keys()]).toEqual([guild.botId, guild.ownerId, ada.discordId])
  expect(discord.writes().filter((each) => each.startsWith('DELETE'))).toEqual([])
})

test('the owner and those above the bot get roles but no nickname, and lose the roles where a kick is impossible', async () => {
  const { admin, clock, discord, guild, member, revoke, waitUntilSynced, statuses } = await startWithDiscord()
  const officers = guild.addRole('Officers', { position: 20 })
  const owner = await member('owner', guild.ownerId)
  const boss = await member('boss', guild.addMember([officers]))

  expect([guild.roleNames(owner.discordId), guild.roleNames(boss.discordId)]).toEqual([
    ['Guest'],
    ['Guest', 'Officers'],
  ])
  expect([guild.member(owner.discordId).nick, guild.member(boss.discordId).nick]).toEqual([null, null])
  expect(await drift(admin)).toEqual([])
  expect(discord.requests.filter((each) => each.endsWith('403'))).toEqual([])

  await revoke(owner)
  await revoke(boss)
  await waitUntilSynced()
  expect([guild.roleNames(owner.discordId), guild.roleNames(boss.discordId)]).toEqual([[], ['Officers']])
  expect(await statuses()).toEqual({
    boss: 'REMOVING: The bot cannot kick this member: it does not outrank them.',
  })

  guild.botRole.position = 30
  clock.advance(1000)
  await expect.poll(statuses).toEqual({})
  expect(guild.members.has(boss.discordId)).toBe(false)
})

test('only a member whom Discord does not know is forgotten, not everyone when the bot is thrown out', async () => {
  const { admin, clock, guild, member, revoke, waitUntilSynced, statuses, getHealthFailures } =
    await startWithDiscord()
  const [ada, bo] = [await member('ada'), await member('bo'), await member('cy')]
  guild.members.delete(ada.discordId)
  guild.members.delete(guild.botId)
  const reason = 'Discord answered HTTP 404: Unknown Guild.'

  await revoke(bo)
  await admin.mutate('validateServiceAccounts', ALL)
  await waitUntilSynced()
  expect(await statuses()).toEqual({
    ada: `RETRYING: ${reason}`,
    bo: `REMOVING: ${reason}`,
    cy: `RETRYING: ${reason}`,
  })
  expect(await admin.refusal('checkServiceDrift', ALL)).toBe('service_unavailable')
  expect(await getHealthFailures()).toEqual({ connection: reason })

  guild.addMember([guild.botRole], { userId: guild.botId })
  clock.advance(1000)
  await expect.poll(statuses).toEqual({ cy: 'SYNCED' })
  expect(guild.members.has(bo.discordId)).toBe(false)
})

test('notices go by direct message, and no name in them or on the guild can ping', async () => {
  const { admin, app, community, discord, guild, member, waitUntilSynced } = await startWithDiscord()
  const [ada, bo] = [await member('ada'), await member('bo')]
  await admin.mutate('setServiceNameTemplate', { serviceId: 'discord', template: '@here <@1> {username}' })
  await community.group('<@&7> @here', { members: [ada] })
  await waitUntilSynced()
  expect(guild.member(ada.discordId).nick).toBe('＠here <＠1> ada')
  expect(guild.roleNames(ada.discordId)).toEqual(['<＠&7> ＠here', 'Guest'])
  expect(await drift(admin)).toEqual([])

  discord.closedInboxes.add(bo.discordId)
  const notice = ({ id }, message: string) => ({
    userId: Number(id),
    kind: 'news',
    title: '@everyone',
    message,
  })
  const notices = [notice(bo, 'Unheard'), notice(ada, '[a](b) <@1>\n- *c*'), notice(ada, '🚀'.repeat(2000))]
  await app.change(OPERATOR, (change) => notify(change, notices))
  await expect.poll(() => discord.messages.at(-1)?.content).toMatch(/🚀…$/u)
  expect(discord.messages.at(-2)).toMatchObject({
    to: ada.discordId,
    content: '**＠everyone**\n\\[a\\](b) \\<＠1\\>\n\\- \\*c\\*',
    allowed_mentions: { parse: [] },
  })
  await expect.poll(() => app.db.prisma.serviceNotice.count()).toBe(0)
})
