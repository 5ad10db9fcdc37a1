import { range } from 'es-toolkit'
import { expect, test } from 'vitest'
import { ACCESS, ALL, startWithDiscord } from './support.ts'

const NODES = 'nodes { username groups }'

test('members whom nobody has linked are listed, and are stripped or kicked only when an admin names them', async () => {
  const { admin, app, community, discord, guild, member, waitUntilSynced } = await startWithDiscord()
  const ada = await member('ada')
  const [guest, gamers] = [guild.role('Guest'), guild.addRole('Gamers')]
  const officers = guild.addRole('Officers', { position: 20 })
  const add = (username: string, roles: any[], more = {}) => guild.addMember(roles, { username, ...more })
  const [stray, boss, visitor, late] = [
    add('stray', [guest, gamers]),
    add('boss', [guest, officers]),
    add('visitor', []),
    add('late', []),
  ]
  const music = add('music', [guest], { bot: true })
  guild.member(guild.ownerId).roles.push(guest.id)
  const holders = ['owner', 'stray', 'boss'].map((username) => ({ username, groups: ['Guest'] }))
  const check = async (input: object) =>
    (
      await admin.mutate(
        'checkServiceDrift',
        input,
        `report { unlinkedError unlinkedAccounts(hasGroups: true) { ${NODES} } }`,
      )
    ).report
  const remove = async (scope: string, externalIds: string[]) => {
    const input = { serviceId: 'discord', scope, externalIds }
    const { report } = await admin.mutate(
      'removeUnlinkedServiceAccounts',
      input,
      'report { results { outcome message } }',
    )
    return report.results.map(({ outcome, message }) => (message ? `${outcome}: ${message}` : outcome))
  }

  discord.writes()
  for (const dryRun of [true, false])
    expect((await check({ ...ALL, dryRun })).unlinkedAccounts.nodes).toEqual(holders)
  expect((await check({ serviceId: 'discord', userIds: [ada.id] })).unlinkedAccounts).toBeNull()
  await waitUntilSynced()
  expect(discord.writes()).toEqual([])

  const page = async (after = '') =>
    (
      await admin.query(
        `{ service(id: "discord") { unlinkedAccounts(first: 3, after: "${after}") { ${NODES} totalCount pageInfo { endCursor } } } }`,
      )
    ).service.unlinkedAccounts
  const first = await page()
  expect(first).toMatchObject({ nodes: holders, totalCount: 5 })
  expect((await page(first.pageInfo.endCursor)).nodes.map(({ username }) => username)).toEqual([
    'visitor',
    'late',
  ])

  expect(await remove('GROUPS', [stray, boss, guild.ownerId, stray, ada.discordId, music, '../1'])).toEqual([
    'DONE',
    'DONE',
    'DONE',
    'LINKED',
    'NOT_FOUND',
    'NOT_FOUND',
  ])
  expect([stray, boss, guild.ownerId, ada.discordId, music].map(guild.roleNames)).toEqual([
    ['Gamers'],
    ['Officers'],
    [],
    ['Guest'],
    ['Guest'],
  ])

  // While the first is being kicked, one member leaves and another becomes a user's.
  const bo = await community.user('bo', [], { permissions: [ACCESS] })
  discord.fault = async (route) => {
    if (!route.startsWith('DELETE')) return
    guild.members.delete(visitor)
    await app.db.prisma.serviceAccount.create({
      data: { serviceId: 'discord', userId: Number(bo.id), username: 'late', externalId: late },
    })
  }
  await waitUntilSynced()
  expect(await remove('ACCOUNT', [stray, visitor, late, boss, guild.ownerId])).toEqual([
    'DONE',
    'NOT_FOUND',
    'LINKED',
    'FAILED: The bot cannot kick this member: it does not outrank them.',
    "FAILED: Nobody can kick the server's owner.",
  ])
  expect([stray, late, boss].map((id) => guild.members.has(id))).toEqual([false, true, true])
  expect(discord.requests.filter((each) => each.endsWith('403'))).toEqual([])

  const entries = await app.db.query(
    "SELECT input FROM audit_log WHERE action = 'removeUnlinkedServiceAccounts' ORDER BY id",
  )
  expect(entries.at(-1)).toEqual({
    input: {
      serviceId: 'discord',
      scope: 'account',
      externalIds: [stray, visitor, late, boss, guild.ownerId],
    },
  })
  for (const externalIds of [[], range(101).map(String)]) {
    expect(
      await admin.refusal('removeUnlinkedServiceAccounts', {
        serviceId: 'discord',
        scope: 'ACCOUNT',
        externalIds,
      }),
    ).toBe('invalid')
  }
})
