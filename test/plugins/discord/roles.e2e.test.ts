import { expect, test } from 'vitest'
import { group, importRows, pilot, row } from '../../import/export.ts'
import { AT } from '../../support/community.ts'
import { PERMISSIONS } from '../../support/discord-guild.ts'
import { ALL, drift, exportedStates, startWithDiscord } from './support.ts'

test('a role is made without permissions, follows its group through renames, and is taken away with it', async () => {
  const { admin, community, guild, member, waitUntilSynced } = await startWithDiscord()
  const [ada, bo] = [await member('ada'), await member('bo')]
  const scouts = await community.group('Scouts', { members: [ada] })
  await community.group('Nobody')
  await waitUntilSynced()
  const role = guild.role('Scouts')
  expect(role).toMatchObject({ permissions: '0', mentionable: false })

  role.name = 'Our scouts'
  await admin.mutate('addGroupMember', { groupId: scouts.id, userId: bo.id })
  await waitUntilSynced()
  expect(guild.roleNames(bo.discordId)).toEqual(['Guest', 'Our scouts'])

  await admin.mutate('updateGroup', { id: scouts.id, name: 'Rangers' })
  await waitUntilSynced()
  expect(role.name).toBe('Rangers')

  await admin.mutate('deleteGroup', { id: scouts.id })
  await waitUntilSynced()
  expect([guild.roleNames(ada.discordId), guild.roleNames(bo.discordId)]).toEqual([['Guest'], ['Guest']])
  guild.member(bo.discordId).roles.push(role.id)
  expect(await drift(admin, true)).toEqual(['bo GROUPS: Extra: Rangers (of a deleted group).'])

  await community.group('rangers', { members: [ada] })
  await waitUntilSynced()
  expect(guild.member(ada.discordId).roles).toContain(role.id)
  expect(guild.roles.map(({ name }) => name)).toEqual(['@everyone', 'Muster', 'Guest', 'Rangers'])
})

test('what was changed by hand is repaired, other roles survive, and a second check writes nothing', async () => {
  const { admin, community, discord, guild, member, waitUntilSynced, statuses } = await startWithDiscord()
  // Accounts on the second page of the list must not be taken for gone.
  const [stranger] = Array.from({ length: 1000 }, () => guild.addMember())
  const [ada, bo, cy] = [await member('ada'), await member('bo'), await member('cy')]
  await community.group('Scouts', { members: [ada] })
  await community.group('Miners', { members: [bo] })
  const retired = await community.group('Veterans', { members: [bo] })
  await waitUntilSynced()
  await admin.mutate('deleteGroup', { id: retired.id })
  await waitUntilSynced()
  await admin.mutate('reserveGroupName', { name: 'VETERANS', reason: 'Given by hand from now on' })
  await waitUntilSynced()

  const others = [
    guild.addRole('Gamers'),
    guild.addRole('Booster', { managed: true }),
    guild.role('Veterans'),
  ]
  guild.member(ada.discordId).roles = others.map(({ id }) => id)
  guild.member(bo.discordId).roles.push(guild.role('Scouts').id)
  guild.member(bo.discordId).nick = 'Admiral'
  guild.member(stranger!).roles.push(guild.role('Scouts').id)
  guild.deleteRole(guild.role('Miners'))
  guild.members.delete(cy.discordId)
  const findings = [
    'ada GROUPS: Missing: Guest, Scouts.',
    'bo GROUPS: Missing: Miners. Extra: Scouts.',
    'bo NICKNAME: "Admiral" should be "bo".',
    'cy GONE: The service has no such account.',
  ]
  const guildWrites = () => discord.writes().filter((each) => each.includes('/guilds/'))
  guildWrites()

  expect(await drift(admin, true)).toEqual(findings)
  expect(guildWrites()).toEqual([])
  expect(await drift(admin)).toEqual(findings)
  await waitUntilSynced()
  expect(guild.roleNames(ada.discordId)).toEqual(['Booster', 'Gamers', 'Guest', 'Scouts', 'Veterans'])
  expect(guild.roleNames(bo.discordId)).toEqual(['Guest', 'Miners'])
  expect(guild.roleNames(stranger!)).toEqual(['Scouts'])
  expect(guildWrites()).toHaveLength(6)

  expect(await drift(admin)).toEqual([])
  await admin.mutate('updateServiceGroups', ALL)
  await admin.mutate('syncServiceNicknames', ALL)
  await waitUntilSynced()
  expect(guildWrites()).toEqual([])
  expect(await statuses()).toEqual({ ada: 'SYNCED', bo: 'SYNCED' })
})

test('naming a group after a powerful role neither gives nor takes that role, until the operator allows it', async () => {
  const first = await startWithDiscord()
  const { admin, community, guild, member } = first
  const admins = guild.addRole('Admins', { permissions: PERMISSIONS.administer | PERMISSIONS.kick })
  const council = guild.addRole('Council', { position: 20 })
  const [ada, bo] = [await member('ada'), await member('bo', guild.addMember([admins]))]
  for (const name of ['admins', 'Council', '@everyone', 'Muster'])
    await community.group(name, { members: [ada] })
  await first.waitUntilSynced()
  first.clock.advance(600_000)
  await drift(admin)
  await first.waitUntilSynced()

  expect(guild.roleNames(ada.discordId)).toEqual(['Guest', 'Muster', '＠everyone'])
  expect(guild.member(ada.discordId).roles).not.toContain(guild.botRole.id)
  expect(guild.roleNames(bo.discordId)).toEqual(['Admins', 'Guest'])
  expect((await first.statuses()).ada).toBe(
    'RETRYING: The role "Admins" is not taken over, because it has Kick Members, Administrator. ' +
      `Add "${admins.id}" to takeOverRoleIds, or rename the group. ` +
      `The role "Council" is not below the bot's highest role.`,
  )

  await first.stop()
  council.position = 5
  first.clock.advance(600_000)
  const second = await startWithDiscord({ after: first, settings: { takeOverRoleIds: [admins.id] } })
  await second.waitUntilSynced()
  expect(await drift(second.admin)).toEqual(['bo GROUPS: Extra: admins.'])
  await second.waitUntilSynced()
  expect(guild.roleNames(ada.discordId)).toEqual(['Admins', 'Council', 'Guest', 'Muster', '＠everyone'])
  expect(guild.roleNames(bo.discordId)).toEqual(['Guest'])
})

test('a role that cannot be made or taken away holds up no other, and is tried until it can', async () => {
  const { admin, clock, community, guild, member, waitUntilSynced, statuses, getHealthFailures } =
    await startWithDiscord()
  const ada = await member('ada')
  const scouts = await community.group('Scouts', { members: [ada] })
  await waitUntilSynced()
  guild.role('Scouts').position = 20
  guild.addRole('Miners')
  while (guild.roles.length < 250) guild.addRole(`Filler ${guild.roles.length}`)

  await admin.mutate('removeGroupMember', { groupId: scouts.id, userId: ada.id })
  await community.group('Haulers', { members: [ada] })
  await community.group('Miners', { members: [ada] })
  await waitUntilSynced()
  clock.advance(600_000)
  await waitUntilSynced()
  const tooHigh = `The role "Scouts" is not below the bot's highest role.`
  expect(guild.roleNames(ada.discordId)).toEqual(['Guest', 'Miners', 'Scouts'])
  expect((await statuses()).ada).toBe(
    `RETRYING: ${tooHigh} The role "Haulers": Discord answered HTTP 400: Maximum number of guild roles reached (250).`,
  )
  expect(await getHealthFailures()).toEqual({ roles: tooHigh })

  guild.role('Scouts').position = 2
  guild.deleteRole(guild.roles.at(-1))
  clock.advance(600_000)
  await expect.poll(statuses).toEqual({ ada: 'SYNCED' })
  expect(guild.roleNames(ada.discordId)).toEqual(['Guest', 'Haulers', 'Miners'])
})

test('imported accounts carry on with the roles that they have', async () => {
  const server = await startWithDiscord()
  const { admin, discord, guild, waitUntilSynced, statuses } = server
  const [members, fleet] = [guild.addRole('Member'), guild.addRole('fleet')]
  const ada = guild.addMember([members, fleet], { nick: 'ada main' })
  const bo = guild.addMember([members], { nick: 'bo main' })
  const shared = guild.addMember([members])
  const account = (pk: number, username: string, id: string) => [
    ...pilot(pk, username, { groups: username === 'ada' ? [1] : [] }),
    row('discord.discorduser', pk, { uid: BigInt(id), username }),
  ]
  const accounts = [
    account(11, 'ada', ada),
    account(12, 'bo', bo),
    account(13, 'cy', shared),
    account(14, 'di', shared),
  ]
  await importRows(server, [...exportedStates(), ...group(1, 'Fleet'), ...accounts.flat()])
  await waitUntilSynced()
  expect(discord.requests).toEqual([])

  const findings = [
    'ada GROUPS: Extra: Member (a role to take over), fleet (a role to take over).',
    'cy GONE: The service has no such account.',
    'di GONE: The service has no such account.',
  ]
  expect(await drift(admin, true)).toEqual(findings)
  expect(await drift(admin)).toEqual(findings)
  await waitUntilSynced()
  expect(await drift(admin)).toEqual([])
  expect(await statuses()).toEqual({ ada: 'SYNCED', bo: 'SYNCED' })
  expect(discord.writes()).toEqual([])

  await admin.mutate('updateGroup', { id: '1', name: 'Armada' })
  await admin.mutate('deleteServiceAccounts', { serviceId: 'discord', userIds: ['12'] })
  await waitUntilSynced()
  expect(fleet.name).toBe('Armada')
  expect([ada, bo, shared].map((id) => guild.members.has(id))).toEqual([true, false, true])
})

test('a group that is named after a corporation gets a role of its own', async () => {
  const { admin, community, guild, member, waitUntilSynced } = await startWithDiscord()
  const handMade = guild.addRole('Corp Home Corp')
  const ada = await member('ada')
  await admin.mutate('createCharacter', { id: '91000001', name: 'Ada', ...AT.home, ownerId: ada.id })
  const { state } = await community.read(ada, 'state { id }')
  await admin.mutate('createOrganizationGroupRule', { kind: 'CORPORATION', stateIds: [state.id] })
  await waitUntilSynced()
  expect(guild.roleNames(ada.discordId)).toEqual(['Corp Home Corp', 'Guest'])
  expect(guild.member(ada.discordId).roles).not.toContain(handMade.id)
})
