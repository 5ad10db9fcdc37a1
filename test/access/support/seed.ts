import { mapValues } from 'es-toolkit'
import { NEW_PASSWORD, PASSWORD, parseToken, type startWithOutbox } from '../../self-service/support.ts'
import { waitUntilSynced } from '../../services/support.ts'
import { AT, createCommunityBuilder, HOME, MILITIA } from '../../support/community.ts'
import { waitUntilIdle } from '../../support/subscriptions.ts'
import { seedEvents } from './seed-events.ts'

type Server = Awaited<ReturnType<typeof startWithOutbox>>

const LATER = new Date('2030-01-01')
const permissions = ['groups.request']

async function seedPeople(server: Server) {
  const { admin, member, token, app } = server
  const make = createCommunityBuilder(server)
  const { me: root } = await admin.query('{ me { id } }')
  await admin.mutate('setUserPassword', { userId: root.id, password: PASSWORD })
  const superuser = Object.assign(server.anonymous(), root)
  await superuser.mutate('login', { identifier: 'root', password: PASSWORD })
  const profile = { firstName: 'Ada', lastName: 'Vex', language: 'en', phone: '+12025550100' }
  const people = {
    ada: await member('ada', { ...profile, type: 'acme.pilot', typeFields: { callsign: 'Vex' } }),
    lea: await member('lea'),
    member: await member('member'),
    otherLeader: await member('otherLeader'),
    superuser,
  }
  const { ada } = people
  const main = { id: '91000001', name: 'Ada Vex', ...AT.home, faction: MILITIA }
  const alt = { id: '91000002', name: 'Ada Alt', ...AT.enemy }
  const formerAlt = { id: '91000003', name: 'Ada Past', ...AT.enemy }
  for (const character of [main, alt, formerAlt])
    await admin.mutate('createCharacter', { ...character, ownerId: ada.id, ownerHash: 'hash' })
  await ada.mutate('removeCharacter', { characterId: formerAlt.id })
  // Removals need no approval on this server, so the request is written directly.
  await app.db.prisma.altRemovalRequest.create({
    data: { characterId: alt.id, userId: Number(ada.id), createdAt: app.now() },
  })
  await admin.mutate('setUserPermissions', { userId: ada.id, permissions })
  await admin.mutate('fillMissingEmails', {})
  await admin.mutate('addWatchlistEntry', { kind: 'CHARACTER', name: alt.name, reason: 'A spy.' })
  await admin.mutate('addWatchlistEntry', { kind: 'CHARACTER', name: formerAlt.name, reason: 'A spy.' })

  const hal = await make.user('hal', ['militia'], { email: 'hal@example.org' })
  const gone = await make.user('gone', [], { isSuperuser: true })
  const deactivated = await server.as('gone')
  await admin.mutate('setUserActive', { userId: gone.id, isActive: false })
  await admin.mutate('populateUser', { backend: 'staff', username: 'dee' })
  await admin.mutate('register', { username: 'newbie', email: 'newbie@example.org', password: PASSWORD })
  const activationToken = await token()
  const { link } = await admin.mutate('createPasswordResetLink', { userId: hal.id }, 'link { url }')
  await server.as('ada', { scopes: ['account.read'], expiresAt: LATER })
  const apiToken = await app.db.prisma.apiToken.findFirst({ where: { userId: Number(ada.id) } })
  const values = { ada, hal, alt, formerAlt, apiToken, activationToken, resetToken: parseToken(link.url) }
  return { people, deactivated, values }
}

type People = Awaited<ReturnType<typeof seedPeople>>['people']

async function seedGroups(server: Server, people: People, hal: { id: string }) {
  const { admin, app } = server
  const { ada, lea, member, otherLeader } = people
  const make = createCommunityBuilder(server)
  const home = {
    allianceIds: [HOME.id],
    corporationIds: [AT.home.corporation.id],
    characterIds: ['91000001'],
  }
  const state = await make.state('Home', 70, { ...home, factionIds: [MILITIA.id], permissions })
  const spareState = await make.state('Spare', 10)
  const list = (name: string, config: object, graceDays = 0) =>
    make.filter('acme.list', config, { name, description: 'A list.', graceDays })
  const [door, trap] = [await list('Door', { failing: [] }, 5), await list('Trap', { failing: [] })]
  const [broken, spareFilter] = [await list('Broken', {}), await list('Spare', { failing: [] })]
  const either = await make.filter('expression', { operator: 'any', terms: [door.id, trap.id] })
  await app.db.prisma.filter.create({ data: { kind: 'away.filter', name: 'Away', config: {} } })

  const offered = { isInternal: false, isHidden: false, isPublic: true, description: 'On offer.' }
  const leaders = { leaderIds: [lea.id], leaderGroupIds: [(await make.group('Officers')).id] }
  const fleet = await make.group('Fleet', { ...offered, ...leaders, stateIds: [state.id], permissions })
  await make.smartGroup(fleet, [door, trap, either], { isAuto: false, allowGrace: true })
  await waitUntilIdle(server)

  // Ada's events come first, and then one of each kind about everyone else.
  const { eventCursor: beforeJoining } = await admin.query('{ eventCursor }')
  for (const { id } of [ada, hal]) await admin.mutate('addGroupMember', { groupId: fleet.id, userId: id })
  const lounge = await make.group('Lounge', { ...offered, isOpen: true, members: Object.values(people) })
  for (const [name, person] of Object.entries(people)) {
    await admin.mutate('setUserEmail', { userId: person.id, email: `${name}@example.org` })
    await person.mutate('markNotificationsRead', {})
  }
  const other = await make.group('Other', { ...offered, leaderIds: [otherLeader.id], members: [member] })
  await make.group('Elite', { ...offered, stateIds: [(await make.state('Elite', 90)).id] })
  const picnic = await make.group('Picnic', offered)
  const scouts = await make.group('Scouts', { ...offered, ...leaders })
  const ask = async () =>
    (await ada.mutate('joinGroup', { groupId: scouts.id }, 'group { myStanding { request { id } } }')).group
      .myStanding.request
  await lea.mutate('rejectGroupRequest', { ...(await ask()), reason: 'Not yet.' })
  const request = await ask()
  await admin.mutate('reserveGroupName', { name: 'Reserved', reason: 'Planned.' })
  await admin.refusal('createGroup', { name: 'Reserved' })

  const vault = await make.group('Vault', { members: [ada, hal] })
  await make.smartGroup(vault, [broken, trap], { isAuto: false })
  await admin.mutate('updateFilter', { id: door.id, config: { failing: ['ada'] } })
  await admin.mutate('updateFilter', { id: trap.id, config: { failing: ['hal'] } })
  await admin.mutate('updateState', { id: state.id, factionIds: ['500002'] })
  await waitUntilIdle(server)
  for (const group of [fleet, vault]) await make.run(group)
  const findHold = (where: object) => app.db.prisma.hold.findFirstOrThrow({ where })
  await admin.mutate('rejectHold', { id: (await findHold({ groupId: Number(vault.id) })).id })
  const fleetHold = await findHold({ groupId: Number(fleet.id) })
  const stateHold = await findHold({ stateId: Number(state.id) })

  const rule = { kind: 'CORPORATION', stateIds: [spareState.id] }
  const { rule: organizationRule } = await admin.mutate('createOrganizationGroupRule', rule, 'rule { id }')
  const corporationGroup = await make.group('Enemies', offered)
  await admin.mutate('bindOrganizationGroup', {
    ruleId: organizationRule.id,
    organizationId: AT.enemy.corporation.id,
    groupId: corporationGroup.id,
  })

  const groups = {
    organizationRule,
    corporationGroup,
    other,
    fleet,
    lounge,
    picnic,
    scouts,
    vault,
    request,
    beforeJoining,
  }
  return { ...groups, state, spareState, door, broken, either, spareFilter, fleetHold, stateHold }
}

async function seedAdasAccount({ token, app }: Server, ada: People['ada']) {
  const addEmail = async (email: string) =>
    (await ada.mutate('addEmail', { email, currentPassword: PASSWORD }, 'contact { id }')).contact
  const secondEmail = await addEmail('second@example.org')
  await ada.mutate('verifyContact', { token: await token() })
  const unverifiedEmail = await addEmail('third@example.org')
  const verificationToken = await token()
  await ada.mutate('login', { identifier: 'ada@example.org', password: 'secret', backend: 'fogbugz' })
  const session = await app.db.prisma.session.findFirst({ where: { userId: Number(ada.id) } })
  return { secondEmail, unverifiedEmail, verificationToken, session }
}

/** Builds a community in which every field has a value. `values` are what the table's rows name with a `$`. */
export async function seed(server: Server, webhookUrl: string) {
  const { admin, app } = server
  const { people, deactivated, values } = await seedPeople(server)
  const groups = await seedGroups(server, people, values.hal)
  const account = await seedAdasAccount(server, people.ada)

  await admin.mutate('setServiceNameTemplate', {
    serviceId: 'wiki',
    stateId: groups.state.id,
    template: '{corpName}',
  })
  for (const person of Object.values(people)) await person.mutate('activateService', { serviceId: 'wiki' })
  await people.ada.mutate('activateService', { serviceId: 'chat' })
  const hook = { groupId: groups.fleet.id, url: webhookUrl, extraMessage: 'Look' }
  const { webhook } = await admin.mutate('createWebhook', hook, 'webhook { id }')
  await waitUntilIdle(server)
  await waitUntilSynced(server)

  // Only an outage would produce this data, so it is written directly.
  const { prisma } = app.db
  await prisma.webhook.updateMany({ data: { lastError: 'It is down.', lastPostedAt: app.now() } })
  await prisma.servicePause.create({
    data: { serviceId: 'chat', onlyNotices: false, endsAt: LATER, reason: 'Busy.' },
  })
  await prisma.serviceAccount.updateMany({
    where: { serviceId: 'chat' },
    data: { attempts: 1, lastError: 'It is down.', nextAttemptAt: LATER },
  })
  await prisma.serviceAccount.updateMany({
    where: { serviceId: 'chat' },
    data: { lostAccessAt: app.now(), closingReason: 'Left.', closesAt: LATER, checkClosingAt: LATER },
  })
  await app.db.query(
    `INSERT INTO plugin_character_data.sections (character_id, section, source, user_id, fetched_at, data)
     VALUES ('91000001', 'roles', 'eve', $1, $2, '["Director"]')`,
    [people.ada.id, app.now()],
  )
  await app.db.query(
    `WITH list AS (
       INSERT INTO plugin_character_data.member_lists (corporation_id, status, fetched_at) VALUES ($1, 'CURRENT', $2)
     ) INSERT INTO plugin_character_data.list_members VALUES ($1, '91000009', 'Una Known')`,
    [AT.home.corporation.id, app.now()],
  )
  await app.db.query(
    `INSERT INTO plugin_character_data.sections (character_id, section, source, user_id, corporation_id, fetched_at, data)
     SELECT id, 'titles', 'eve', $1, corporation_id, $2, '[{"id":4,"name":"Officer"}]' FROM characters WHERE id = '91000001'`,
    [people.ada.id, app.now()],
  )
  // An import is what leaves the member counts of earlier days unknown.
  await prisma.import.create({ data: { source: 'test', report: {}, createdAt: app.now() } })
  const holdFor = (kind: string, target: string, reasonKeys: string[]) =>
    prisma.hold.create({
      data: {
        kind,
        target,
        memberCount: 1,
        openedAt: app.now(),
        announcedAt: app.now(),
        entries: {
          create: {
            userId: Number(values.hal.id),
            reasonKeys,
            reason: 'Gone.',
            userStateId: 1,
            createdAt: app.now(),
          },
        },
      },
    })
  const serviceHold = await holdFor('disappearance', 'service:chat', ['gone'])
  const backendHold = await holdFor('removal', 'backend:staff', ['deactivation'])
  await holdFor('removal', 'loss:acme.badges', ['due'])
  // Listing a hold's people would otherwise count as a change.
  await prisma.hold.updateMany({ data: { isSeen: true } })

  const all = {
    serviceHold,
    backendHold,
    ...values,
    ...groups,
    ...account,
    ...(await seedEvents(server, webhookUrl, { ...values, ...groups })),
    webhook,
    webhookUrl,
    password: PASSWORD,
    newPassword: NEW_PASSWORD,
  }
  const fleetBot = await server.as('root', { groupIds: [groups.fleet.id, groups.scouts.id] })
  const otherBot = await server.as('root', { groupIds: [groups.other.id] })
  await server.as('ada', { groupIds: [groups.fleet.id] })
  const clients = { ...people, deactivated, fleetBot, otherBot }
  return { clients, values: mapValues(all, (value) => String(value.id ?? value)) }
}
