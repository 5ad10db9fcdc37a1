import { definePlugin, type Identity, type Plugin } from '@muster-auth/sdk'
import { expect, test } from 'vitest'
import { startServer } from '../support/server.ts'
import { directory, logIn } from './directory.ts'

type Details = NonNullable<Identity['groupDetails']>[number]

const inGroups = (...groupDetails: Details[]) => ({
  groups: groupDetails.map(({ name }) => name),
  groupDetails,
})
const inGroup = (externalId: string, name: string, more = {}) => inGroups({ externalId, name, ...more })

async function start(options = {}, ...plugins: Plugin[]) {
  const staff = directory('staff', {}, options)
  const server = await startServer({ config: { plugins: [staff.plugin, ...plugins] } })
  const { prisma } = server.app.db

  /** Logs somebody in as the backend now describes them, and returns their groups. */
  async function groupsAfterLogin(username: string, entry: object) {
    staff.people[username] = entry
    expect((await logIn(server, username)).code).toBeUndefined()
    const where = { memberships: { some: { user: { username } } } }
    return (await prisma.group.findMany({ where, orderBy: { id: 'asc' } })).map(({ name }) => name)
  }
  const listNames = async () =>
    (await prisma.group.findMany({ orderBy: { id: 'asc' } })).map(({ name }) => name)
  return { staff, server, prisma, groupsAfterLogin, listNames }
}

test('a group follows its id through renames, a swap and names that are taken, and never passes to another id', async () => {
  const { staff, server, prisma, groupsAfterLogin, listNames } = await start()
  await groupsAfterLogin('ada', inGroup('1', 'Leads'))
  await groupsAfterLogin('bob', inGroup('2', 'Crew'))

  Object.assign(staff.people, { ada: inGroup('1', 'Crew'), bob: inGroup('2', 'Leads') })
  await server.admin.mutate('syncBackend', { backend: 'staff' })
  expect(await listNames()).toEqual(['Crew', 'Leads'])
  expect(await prisma.membershipChange.count()).toBe(2)
  const { auditLog } = await server.admin.query(
    '{ auditLog(actions: ["syncBackend"]) { nodes { changes { field before after } } } }',
  )
  expect(auditLog.nodes[0].changes).toContainEqual({ field: 'name', before: 'Leads', after: 'Crew' })

  // The directory has deleted its Leads and made it again.
  expect(await groupsAfterLogin('bob', inGroup('3', 'LEADS'))).toEqual(['LEADS (2)'])
  expect(await groupsAfterLogin('cyd', { groups: ['Leads'] })).toEqual([])
  const old = await prisma.group.findUniqueOrThrow({ where: { name: 'Leads' } })
  await server.admin.mutate('updateGroup', { id: old.id, name: 'Former leads' })
  expect(await groupsAfterLogin('bob', inGroup('3', 'LEADS'))).toEqual(['LEADS'])
  expect(await groupsAfterLogin('bob', inGroup('3', 'Leads'))).toEqual(['Leads'])

  await server.admin.mutate('createGroup', { name: 'Local' })
  await server.admin.mutate('reserveGroupName', { name: 'Reserved', reason: '' })
  for (const name of ['local', 'x'.repeat(200), 'Reserved'])
    expect(await groupsAfterLogin('ada', inGroup('1', name))).toEqual(['Crew'])
  await server.admin.mutate('releaseGroupName', { name: 'Reserved' })
  expect(await groupsAfterLogin('ada', inGroup('1', 'Reserved'))).toEqual(['Reserved'])
  expect(await groupsAfterLogin('dan', inGroup('4', 'Local'))).toEqual([])
})

test('a group without an id is bound if its name is clear, and otherwise waits for the operator', async () => {
  const { server, prisma, groupsAfterLogin } = await start({ adoptsGroups: ['Admins'] })
  for (const name of ['ada', 'bob', 'eve']) await groupsAfterLogin(name, { groups: ['Leads'] })
  await server.admin.mutate('createGroup', { name: 'Admins' })
  expect(await groupsAfterLogin('dan', inGroup('admins', 'admins'))).toEqual(['Admins'])
  expect(await groupsAfterLogin('dan', inGroup('admins', 'Keepers'))).toEqual(['Keepers'])
  expect(await groupsAfterLogin('dan', inGroup('other', 'Admins'))).toEqual(['Admins'])
  expect(await prisma.group.count({ where: { name: 'Admins', backendId: 'staff' } })).toBe(1)

  const ops = (more = {}) => inGroup('ops', 'Leads', { distinctName: 'Leads (ops)', ...more })
  const choir = (more = {}) => inGroup('choir', 'Leads', { distinctName: 'Leads (choir)', ...more })
  expect(await groupsAfterLogin('ada', ops())).toEqual(['Leads'])
  expect(await groupsAfterLogin('bob', choir())).toEqual(['Leads'])
  expect(await groupsAfterLogin('cyd', choir())).toEqual([])
  expect(await groupsAfterLogin('eve', inGroups())).toEqual([])
  // It does not help the choir that the other group has gone.
  expect(await groupsAfterLogin('cyd', choir({ distinctName: undefined }))).toEqual([])
  expect(await prisma.notification.count({ where: { kind: 'group_ambiguous' } })).toBe(1)

  expect(await groupsAfterLogin('bob', choir({ isChosen: false }))).toEqual(['Leads (choir)'])
  expect(await groupsAfterLogin('eve', ops({ isChosen: true }))).toEqual(['Leads'])
})

test('groups whose names have become equal keep their own members and permissions', async () => {
  const { prisma, groupsAfterLogin } = await start()
  await prisma.group.createMany({
    data: ['Wing-A', 'Wing–A', 'Pilot’s'].map((name) => ({ name, backendId: 'staff' })),
  })
  const both = inGroups({ externalId: '1', name: 'Wing-A' }, { externalId: '2', name: 'Wing–A' })

  expect(await groupsAfterLogin('ada', { groups: ['wing-a'] })).toEqual(['Wing-A'])
  expect(await groupsAfterLogin('bob', both)).toEqual(['Wing-A', 'Wing–A'])
  expect(await groupsAfterLogin('cyd', inGroup('1', 'Wing-A'))).toEqual(['Wing-A'])
  expect(await groupsAfterLogin('dan', inGroup('3', "Pilot's"))).toEqual(["Pilot's (2)"])
  expect(await groupsAfterLogin('eve', inGroup('4', 'Pilot’s'))).toEqual(['Pilot’s'])
})

test('a hook that knows only names can still remove and add groups, and does not lose the ids', async () => {
  const hook = definePlugin({
    id: 'by-name',
    hooks: {
      populate_user: ({ identity: { externalId, username, groups = [] } }) => ({
        externalId,
        username,
        groups: [...groups.filter((name) => name !== 'Secret'), ...(username === 'cyd' ? ['Leads'] : [])],
      }),
    },
  })
  const { groupsAfterLogin } = await start({}, hook)
  const groups = inGroups({ externalId: '1', name: 'Leads' }, { externalId: '2', name: 'Secret' })
  expect(await groupsAfterLogin('ada', groups)).toEqual(['Leads'])
  expect(await groupsAfterLogin('bob', inGroup('3', 'Leads'))).toEqual(['Leads (2)'])
  expect(await groupsAfterLogin('cyd', inGroups())).toEqual(['Leads'])
})
