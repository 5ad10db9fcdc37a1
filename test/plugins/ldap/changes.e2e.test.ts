import { Refusal } from '@muster-auth/sdk'
import { expect, test } from 'vitest'
import { ldap } from '../../../plugins/ldap/index.ts'
import { directory, logIn } from '../../login/directory.ts'
import { describeWithProgram } from '../../support/needs.ts'
import { startServer, type TestServer } from '../../support/server.ts'
import { GROUPS } from '../../support/slapd.ts'
import { scratchSlapd } from './support.ts'

const sync = async ({ admin }: TestServer) =>
  (await admin.mutate('syncBackend', { backend: 'ldap' }, 'sync { updated deactivated held failed }')).sync

async function listMembers({ app }: TestServer) {
  const groups = await app.db.prisma.group.findMany({ include: { memberships: { include: { user: true } } } })
  return Object.fromEntries(
    groups.map(({ name, memberships }) => [name, memberships.map(({ user }) => user.username).toSorted()]),
  )
}

describeWithProgram('slapd', 'changes in a directory', (program) => {
  test('groups of one name stay apart, also after an upgrade, and a renamed group keeps its permissions', async () => {
    const slapd = await scratchSlapd(program)
    const [ada, bob, cyd] = await Promise.all(['ada', 'bob', 'cyd'].map((uid) => slapd.addPerson(uid)))
    for (const ou of ['ops', 'choir'])
      await slapd.add(`ou=${ou},${GROUPS}`, { objectClass: 'organizationalUnit' })
    const ops = await slapd.addGroup('Leads', [ada!], `ou=ops,${GROUPS}`)
    await slapd.addGroup('LEADS', [bob!, cyd!], `ou=choir,${GROUPS}`)
    const crew = await slapd.addGroup('Crew', [ada!])

    // A backend that gives no ids leaves the groups as version 0.1.0 did.
    const old = await startServer({
      config: { plugins: [directory('ldap', { x: { groups: ['Leads', 'Crew'] } }).plugin] },
    })
    await old.admin.mutate('deleteUser', { userId: (await logIn(old, 'x')).user.id })
    await old.app.db.prisma.group.updateMany({ data: { permissions: ['groups.request'] } })
    let server = old
    async function restart(settings = {}) {
      await server.stop()
      const plugins = [ldap({ ...slapd.settings, ...slapd.groupSettings, mirrorGroups: true, ...settings })]
      server = await startServer({ config: { plugins }, databaseUrl: old.databaseUrl })
    }

    await restart()
    for (const name of ['bob', 'ada', 'cyd']) await logIn(server, name)
    expect(await listMembers(server)).toEqual({ Leads: [], Crew: ['ada'] })
    expect(await server.app.db.prisma.notification.count({ where: { kind: 'group_ambiguous' } })).toBe(1)

    await restart({ adoptsGroups: [ops] })
    await sync(server)
    expect(await listMembers(server)).toEqual({
      Leads: ['ada'],
      'LEADS (choir)': ['bob', 'cyd'],
      Crew: ['ada'],
    })

    await slapd.admin.modifyDN(crew, `cn=Team,${GROUPS}`)
    await slapd.admin.del(ops)
    await slapd.addGroup('Leads', [bob!], `ou=ops,${GROUPS}`)
    await sync(server)
    expect(await listMembers(server)).toEqual({
      Leads: [],
      'Leads (2)': ['bob'],
      'LEADS (choir)': ['bob', 'cyd'],
      Team: ['ada'],
    })
    const where = { permissions: { isEmpty: false } }
    const privileged = await server.app.db.prisma.group.findMany({ where, orderBy: { name: 'asc' } })
    expect(privileged.map(({ name }) => name)).toEqual(['Leads', 'Team'])

    // A list of names loses sight of a renamed group until it has the new name.
    await restart({ mirrorGroups: ['Squad'] })
    await slapd.admin.modifyDN(`cn=Team,${GROUPS}`, `cn=Squad,${GROUPS}`)
    await sync(server)
    expect(await server.app.db.prisma.group.findUnique({ where: { name: 'Squad' } })).toMatchObject({
      permissions: ['groups.request'],
    })
  })

  test('a sync clears and moves fields, and applies requireGroup and denyGroup while it can tell', async () => {
    const slapd = await scratchSlapd(program)
    const ada = await slapd.addPerson('ada', {
      mail: 'a@example.org',
      givenName: 'Ada',
      preferredLanguage: 'de',
    })
    const bob = await slapd.addPerson('bob', { mail: 'b@example.org' })
    const cyd = await slapd.addPerson('cyd', { mail: 'c@example.org' })
    const [crew, spies] = [
      await slapd.addGroup('crew', [ada, bob, cyd]),
      await slapd.addGroup('spies', [GROUPS]),
    ]
    const failures: string[] = []
    const plugin = ldap({
      ...slapd.settings,
      ...slapd.groupSettings,
      userAttrMap: { email: 'mail', firstName: 'givenName', language: 'preferredLanguage' },
      requireGroup: crew,
      denyGroup: spies,
      hooks: {
        ldap_error({ during }) {
          if (during === 'authenticate') throw new Refusal({ code: 'ask_it', message: 'Ask IT.' })
        },
      },
    })
    const watcher = {
      id: 'watcher',
      hooks: { backend_error: ({ error }) => void failures.push(error.message) },
    }
    const server = await startServer({
      config: { plugins: [plugin, watcher], login: { perAccount: { attempts: 1 } } },
    })
    for (const name of ['ada', 'bob', 'cyd']) await logIn(server, name)
    const listUsers = () =>
      server.app.db.prisma.user.findMany({ where: { isSuperuser: false }, orderBy: { id: 'asc' } })
    const listActive = async () =>
      (await listUsers()).filter((user) => user.isActive).map((user) => user.username)

    await slapd.replace(ada, { mail: 'b@example.org', givenName: [], preferredLanguage: [] })
    await slapd.replace(bob, { mail: 'a@example.org' })
    await slapd.replace(cyd, { mail: [] })
    expect(await sync(server)).toMatchObject({ updated: 3 })
    expect(await listUsers()).toMatchObject([
      { email: 'b@example.org', firstName: '', language: '' },
      { email: 'a@example.org' },
      { email: expect.stringContaining('@no-email.invalid') },
    ])
    expect(await sync(server)).toMatchObject({ updated: 0 })

    await slapd.replace(crew, { member: GROUPS })
    expect(await sync(server)).toMatchObject({ deactivated: 0, held: 3 })
    await slapd.replace(crew, { member: [ada, bob] })
    await slapd.replace(spies, { member: bob })
    await sync(server)
    expect(await listActive()).toEqual(['ada'])

    for (const dn of [crew, spies]) await slapd.admin.del(dn)
    await sync(server)
    expect(await listActive()).toEqual(['ada'])
    expect([(await logIn(server, 'ada')).code, (await logIn(server, 'ada')).code]).toEqual([
      'ask_it',
      'ask_it',
    ])
    expect(failures).toEqual(Array(2).fill(expect.stringMatching(/requireGroup names .* denyGroup names/)))

    await slapd.addGroup('crew', [ada, bob, cyd])
    await slapd.addGroup('spies', [GROUPS])
    await sync(server)
    expect(await listActive()).toEqual(['ada', 'bob', 'cyd'])
  })
})
