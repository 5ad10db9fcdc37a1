import { expect, test } from 'vitest'
import { createCommunityBuilder, ENEMY, HOME } from '../support/community.ts'
import { startServer } from '../support/server.ts'

/** Ada and Bo are in Fleet, which Lea leads, and Cy has asked to join. Otto leads the internal group Clean. */
async function fleet() {
  const server = await startServer()
  const community = createCommunityBuilder(server)
  const [ada, bo, cy] = [
    await community.user('ada', ['home']),
    await community.user('bo', ['enemy']),
    await community.user('cy', ['miners']),
  ]
  const [lea, otto] = [await community.user('lea'), await community.user('otto')]
  const home = await community.filter('alliance', { ids: [HOME.id] })
  const spy = await community.filter('alliance', { ids: [ENEMY.id], negate: true })
  const group = await community.group('Fleet', { isInternal: false, members: [ada, bo], leaderIds: [lea.id] })
  const clean = await community.group('Clean', { members: [ada], leaderIds: [otto.id] })
  await community.smartGroup(group, [home], { isAuto: false, isEnabled: false })
  await community.smartGroup(clean, [spy], { isAuto: false })
  await server.app.db.prisma.groupRequest.create({
    data: { groupId: Number(group.id), userId: Number(cy.id), kind: 'join', createdAt: server.clock.now() },
  })
  return { ...server, community, home, spy }
}

const loadAudit = (name: string, args = 'of: MEMBERS') =>
  `{ smartGroup(name: "${name}") { audit(${args}) { nodes { user { username } isMember outcome barrier filters { message } } } } }`

test('an audit says who passes, who fails and why', async () => {
  const { admin } = await fleet()
  const rows = async (args?: string) =>
    (await admin.query(loadAudit('Fleet', args))).smartGroup.audit.nodes.map(
      ({ user, isMember, outcome, barrier, filters }) => [
        user.username,
        isMember,
        outcome,
        barrier,
        filters[0].message,
      ],
    )

  expect(await rows()).toEqual([
    ['ada', true, 'PASS', null, 'ada 1 is in Home Alliance'],
    ['bo', true, 'FAIL', null, 'bo 1 is in Enemy Alliance'],
  ])
  expect(await rows('of: APPLICANTS')).toEqual([['cy', false, 'PASS', null, 'cy 1 is in Home Alliance']])
  expect(await rows('of: EVERYONE, search: "lea"')).toEqual([
    ['lea', false, 'FAIL', 'The user has no main character.', 'No characters'],
  ])
  expect(await admin.errorCodes('{ me { filterAudit(filterId: 999) { check } } }')).toEqual(['not_found'])
})

test('a group is audited by its leaders, and by those whom a permission lets', async () => {
  const { as, community } = await fleet()
  await community.user('manager', [], { permissions: ['groups.manage_members', 'smart_groups.audit'] })
  await community.user('idle', [], { permissions: ['smart_groups.audit'] })
  await community.user('auditor', [], { permissions: ['smart_groups.audit_all'] })
  const audits = {
    members: loadAudit('Fleet'),
    applicants: loadAudit('Fleet', 'of: APPLICANTS'),
    everyone: loadAudit('Fleet', 'of: EVERYONE'),
    internal: loadAudit('Clean'),
  }
  async function openTo(username: string) {
    const client = await as(username)
    const answers = await Promise.all(Object.values(audits).map((query) => client.request(query)))
    return Object.keys(audits).filter((_, position) => answers[position]!.data.smartGroup !== null)
  }

  expect(await openTo('ada')).toEqual([])
  expect(await openTo('idle')).toEqual([])
  expect(await openTo('otto')).toEqual(['internal'])
  expect(await openTo('lea')).toEqual(['members', 'applicants'])
  expect(await openTo('manager')).toEqual(['members', 'applicants'])
  expect(await openTo('auditor')).toEqual(['members', 'applicants', 'everyone', 'internal'])
})

test("a result is seen by the user and their group's leaders, and an internal group's rules stay secret", async () => {
  const { as, home, spy } = await fleet()
  const [ada, lea, otto] = [await as('ada'), await as('lea'), await as('otto')]
  const result = (username: string, { id }) =>
    `${username}: user(username: "${username}") { filterAudit(filterId: ${id}) { check } }`

  expect(await ada.errorCodes(`{ ${result('ada', home)} }`)).toEqual([])
  expect(await ada.errorCodes(`{ ${result('ada', spy)} }`)).toEqual(['forbidden'])
  expect(await ada.errorCodes(`{ ${result('ada', { id: 999 })} }`)).toEqual(['forbidden'])
  expect(await ada.errorCodes('{ smartGroup(name: "Clean") { filters { name } } }')).toEqual(['forbidden'])
  expect(await ada.errorCodes('{ smartGroup(name: "Fleet") { filters { name } } }')).toEqual([])
  expect(await lea.errorCodes('{ smartGroup(name: "Fleet") { filters { config } } }')).toEqual(['forbidden'])
  expect(await otto.errorCodes(`{ ${result('ada', home)} }`)).toEqual(['forbidden'])
  expect(await otto.errorCodes(`{ ${result('ada', spy)} }`)).toEqual([])
  expect(
    (await lea.request(`{ ${result('ada', spy)} ${result('bo', home)} ${result('cy', home)} }`)).data,
  ).toEqual({
    ada: null,
    bo: { filterAudit: { check: false } },
    cy: { filterAudit: { check: true } },
  })
})
