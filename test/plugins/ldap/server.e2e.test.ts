import { Refusal } from '@muster-auth/sdk'
import { expect, test } from 'vitest'
import { ldap, ldapRecordOf } from '../../../plugins/ldap/index.ts'
import { logIn } from '../../login/directory.ts'
import { describeWithProgram } from '../../support/needs.ts'
import { startServer, type TestServer } from '../../support/server.ts'
import { GROUPS, HIDDEN } from '../../support/slapd.ts'
import { loginGuard } from './login-guard.ts'
import { scratchSlapd } from './support.ts'

const loadGroupNames = async ({ app }: TestServer, username: string) =>
  (await app.db.prisma.membership.findMany({ where: { user: { username } }, include: { group: true } }))
    .map(({ group }) => group.name)
    .toSorted()

describeWithProgram('slapd', 'a server with a directory', (program) => {
  test('mirrors only its own groups, changes none when the search fails, and syncs', async () => {
    const slapd = await scratchSlapd(program)
    const [ada, bob] = [await slapd.addPerson('ada', { title: 'Pilot' }), await slapd.addPerson('bob')]
    for (const name of ['Crew', 'Scouts', 'Legacy', 'Local']) await slapd.addGroup(name, [ada, bob])
    const settings = { ...slapd.settings, ...slapd.groupSettings }
    const titles = {
      id: 'titles',
      hooks: {
        populate_user: ({ identity }) => ({
          ...identity,
          lastName: ldapRecordOf(identity)!.attributes.title?.[0],
        }),
      },
    }
    const before = await startServer({
      config: { plugins: [ldap({ ...settings, mirrorGroups: true }), titles] },
    })
    await before.admin.mutate('createGroup', { name: 'Local' })
    expect((await logIn(before, 'ADA', {}, 'lastName')).user).toMatchObject({
      username: 'ada',
      lastName: 'Pilot',
    })
    expect(await loadGroupNames(before, 'ada')).toEqual(['Crew', 'Legacy', 'Scouts'])
    // This directory, like many, reports success for a bind without a password.
    expect((await logIn(before, 'ada', { password: '' })).code).toBe('blank')
    await before.stop()

    const plugins = [ldap({ ...settings, mirrorGroupsExcept: ['legacy'] })]
    const server = await startServer({ config: { plugins }, databaseUrl: before.databaseUrl })
    for (const name of ['Scouts', 'Legacy']) await slapd.replace(`cn=${name},${GROUPS}`, { member: bob })
    const away = GROUPS.replace('groups', 'away')
    await slapd.admin.modifyDN(GROUPS, away)
    expect((await logIn(server, 'ada')).code).toBe('backend_unavailable')
    expect(await loadGroupNames(server, 'ada')).toEqual(['Crew', 'Legacy', 'Scouts'])
    await slapd.admin.modifyDN(away, GROUPS)
    await logIn(server, 'ada')
    expect(await loadGroupNames(server, 'ada')).toEqual(['Crew', 'Legacy'])

    await server.admin.mutate('populateUser', { backend: 'ldap', username: 'bob' })
    const input = { kind: 'ldap.group', name: 'Scouts', config: { groups: ['scouts'] } }
    const { filter } = await server.admin.mutate('createFilter', input, 'filter { id }')
    const { users } = await server.admin.query(
      'query ($id: ID!) { users { nodes { username filterAudit(filterId: $id) { message } } } }',
      filter,
    )
    expect(Object.fromEntries(users.nodes.map((user) => [user.username, user.filterAudit.message]))).toEqual({
      ada: 'Not in scouts',
      bob: 'In scouts',
      root: 'No LDAP account',
    })

    const sync = async () =>
      (await server.admin.mutate('syncBackend', { backend: 'ldap' }, 'sync { deactivated failed }')).sync
    await slapd.admin.del(bob)
    await slapd.stop()
    expect(await sync()).toEqual({ deactivated: 0, failed: 2 })
    await slapd.start()
    expect(await sync()).toEqual({ deactivated: 1, failed: 0 })
    expect(await server.app.db.prisma.user.findMany({ where: { isActive: false } })).toMatchObject([
      { username: 'bob' },
    ])
  })

  test('runs twice under two names, each with its settings, and with the example of a guard', async () => {
    const slapd = await scratchSlapd(program)
    const ada = await slapd.addPerson('ada')
    const bob = await slapd.addPerson('bob', {}, HIDDEN)
    const admins = await slapd.addGroup('Admins', [ada])
    await slapd.addGroup('Unlisted', [ada])
    const first = ldap({
      ...slapd.settings,
      ...slapd.groupSettings,
      alwaysUpdateUser: false,
      userAttrMap: { lastName: 'sn' },
      userFlagsByGroup: { isStaff: admins },
      mirrorGroups: ['admins'],
    })
    const second = ldap({
      ...slapd.settings,
      name: 'guests',
      userSearch: { base: HIDDEN, filter: '(uid=%(user)s)' },
      noNewUsers: true,
      permitEmptyPassword: true,
      hooks: {
        ldap_error() {
          throw new Refusal({ code: 'ask_it', message: 'The directory is down. Ask IT.' })
        },
      },
    })
    const server = await startServer({ config: { plugins: [first, second, loginGuard({ attempts: 2 })] } })
    await server.admin.mutate('createGroup', { name: 'Admins' })

    await logIn(server, 'ada')
    expect(await loadGroupNames(server, 'ada')).toEqual(['Admins'])
    await slapd.replace(ada, { sn: 'Married' })
    await slapd.replace(admins, { member: bob })
    expect((await logIn(server, 'ada', {}, 'lastName isStaff')).user).toMatchObject({
      lastName: 'ada',
      isStaff: true,
    })
    expect(await loadGroupNames(server, 'ada')).toEqual([])
    expect(await server.app.db.prisma.notification.count({ where: { kind: 'login' } })).toBe(2)

    expect((await logIn(server, 'bob')).code).toBe('no_account')
    await server.admin.mutate('populateUser', { backend: 'guests', username: 'bob' })
    expect((await logIn(server, 'bob', { password: '' })).user.username).toBe('bob')

    for (const name of ['ada', 'ADA']) await logIn(server, name, { password: 'wrong' })
    expect((await logIn(server, 'ada')).code).toBe('locked')
    server.clock.advance(10 * 60_000)
    expect((await logIn(server, 'ada')).user.username).toBe('ada')

    await slapd.stop()
    expect((await logIn(server, 'bob', { backend: 'guests' })).code).toBe('ask_it')
  })
})
