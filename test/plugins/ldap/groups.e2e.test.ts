import { expect, test } from 'vitest'
import { escapeDnValue } from '../../../plugins/ldap/dn.ts'
import { ldap } from '../../../plugins/ldap/index.ts'
import { describeWithProgram } from '../../support/needs.ts'
import { GROUPS, HIDDEN } from '../../support/slapd.ts'
import { createLdapBackend, scratchSlapd } from './support.ts'

const group = (name: string) => `cn=${name},${GROUPS}`

describeWithProgram('slapd', 'groups in a directory', (program) => {
  test('each type finds its groups, and nested ones end in spite of a cycle', async () => {
    const slapd = await scratchSlapd(program)
    const ada = await slapd.addPerson('ada', { gidNumber: '10' })
    const kinds = {
      groupOfNames: 'member',
      groupOfUniqueNames: 'uniqueMember',
      organizationalRole: 'roleOccupant',
    }
    for (const [objectClass, attribute] of Object.entries(kinds)) {
      const [inner, outer] = [group(`${attribute} 1`), group(`${attribute} 2`)]
      await slapd.add(inner, { objectClass, [attribute]: [ada, outer] })
      await slapd.add(outer, { objectClass, [attribute]: inner, description: 'Outer' })
    }
    await slapd.add(group('primary'), { objectClass: 'posixGroup', gidNumber: '10' })
    await slapd.add(group('extra'), { objectClass: 'posixGroup', gidNumber: '11', memberUid: 'ada' })
    await slapd.add(group('other'), { objectClass: 'posixGroup', gidNumber: '12', memberUid: 'bob' })

    const groupsBy = async (groupType: string, more = {}) => {
      const settings = { groupType, groupSearch: { base: GROUPS }, mirrorGroups: true, ...more }
      return (await createLdapBackend(slapd, settings).logIn('ada')).groups
    }
    for (const [type, attribute] of Object.entries({ ...kinds, activeDirectory: 'member' })) {
      expect(await groupsBy(type)).toEqual([`${attribute} 1`])
      const nested = `nested${type.replace(/./, (first) => first.toUpperCase())}`
      expect(await groupsBy(nested)).toEqual([`${attribute} 1`, `${attribute} 2`])
    }
    expect(await groupsBy('posix', { userAttrlist: ['cn'] })).toEqual(['extra', 'primary'])
    const renamed = { groupMemberAttr: 'roleOccupant', groupNameAttr: 'Description' }
    expect(await groupsBy('nestedGroupOfNames', renamed)).toEqual(['Outer'])
  })

  test('groups beyond the size limit are fetched in pages', async () => {
    const slapd = await scratchSlapd(program)
    const ada = await slapd.addPerson('ada')
    const names = 'abcdefghijkl'.split('')
    for (const name of names) await slapd.addGroup(name, [ada])
    const { logIn } = createLdapBackend(slapd, { ...slapd.groupSettings, connectionOptions: { pageSize: 4 } })
    expect((await logIn('ada')).attributes.groupNames).toEqual(names)
  })

  test('requireGroup, denyGroup and flags take any spelling, combination and place of a group', async () => {
    const slapd = await scratchSlapd(program)
    const [ada, bob, spy] = await Promise.all(['ada', 'bob', 'spy', 'out'].map((uid) => slapd.addPerson(uid)))
    await slapd.addGroup('crew', [ada!, bob!, spy!])
    await slapd.addGroup('admins', [ada!])
    const { logIn, logs } = createLdapBackend(slapd, {
      ...slapd.groupSettings,
      requireGroup: 'CN=Crew, OU=Groups, DC=example, DC=org',
      denyGroup: await slapd.addGroup('spies', [spy!], HIDDEN),
      userFlagsByGroup: {
        isSuperuser: [group('missing'), group('admins')],
        isStaff: { and: [group('crew'), { not: group('admins') }] },
        isActive: { or: [group('admins')] },
      },
    })
    expect(await logIn('ada')).toMatchObject({ isSuperuser: true, isStaff: false, isActive: true })
    expect(await logIn('bob')).toMatchObject({ isSuperuser: undefined, isStaff: true, isActive: false })
    expect([await logIn('spy'), await logIn('out')]).toEqual([null, null])
    expect(logs).toContain('The settings name a group that the directory does not show')
  })

  test('a missing group that should bar its members is an outage, which health shows until it is mended', async () => {
    const slapd = await scratchSlapd(program)
    const [, spy] = await Promise.all(['ada', 'spy'].map((uid) => slapd.addPerson(uid)))
    const backends = [
      { denyGroup: group('spies') },
      { requireGroup: { and: [{ not: [group('spies')] }] } },
      { requireGroup: { not: group('spies').replace('cn=', 'commonName=') } },
      { denyGroup: group('spies'), bindAsAuthenticatingUser: true },
    ].map((settings) => createLdapBackend(slapd, { ...slapd.groupSettings, ...settings }))

    expect(await backends[0]!.health()).toMatchObject([{ isHealthy: false }])
    for (const { logIn, findUser, health } of backends) {
      await expect(logIn('ada')).rejects.toThrow(`=spies,${GROUPS}`)
      expect(await logIn('ada', 'wrong')).toBeNull()
      expect(await findUser('ada')).toMatchObject({ username: 'ada' })
      expect(await health()).toMatchObject([
        { isHealthy: false, message: expect.stringContaining(`=spies,${GROUPS}`) },
      ])
    }

    await slapd.addGroup('spies', [spy!])
    for (const { logIn, health } of backends) {
      expect([await logIn('ada'), await logIn('spy')]).toMatchObject([{ username: 'ada' }, null])
      expect(await health()).toMatchObject([{ isHealthy: true }])
    }
  })

  test('a DN that is not that of a readable group cannot tell, but an empty group can', async () => {
    const slapd = await scratchSlapd(program)
    const ada = await slapd.addPerson('ada')
    const posix = await slapd.add(group('posix'), {
      objectClass: 'posixGroup',
      gidNumber: '1',
      memberUid: 'ada',
    })
    const empty = await slapd.add(group('empty'), { objectClass: 'organizationalRole' })
    const mistakes = [GROUPS, ada, posix, `cm=spies,${GROUPS}`, 'cn=spies,dc=exampel,dc=org']
    for (const dn of mistakes) {
      const { logIn, health } = createLdapBackend(slapd, { ...slapd.groupSettings, denyGroup: dn })
      await expect(logIn('ada')).rejects.toThrow(`denyGroup names "${dn}"`)
      expect(await health()).toMatchObject([{ message: expect.stringContaining(`denyGroup names "${dn}"`) }])
    }

    const profileFlagsByGroup = { crew: await slapd.addGroup('crew', [ada]), empty, typo: group('typo') }
    const { logIn, health } = createLdapBackend(slapd, { ...slapd.groupSettings, profileFlagsByGroup })
    expect((await logIn('ada')).attributes.profileFlags).toEqual({ crew: true, empty: false, typo: null })
    expect(await health()).toMatchObject([
      { message: expect.stringMatching(/^profileFlagsByGroup.typo names/) },
    ])
  })

  test('the lists for mirroring take a name, a DN or an id', async () => {
    const slapd = await scratchSlapd(program)
    const ada = await slapd.addPerson('ada')
    const ops = await slapd.add(`ou=ops,${GROUPS}`, { objectClass: 'organizationalUnit' })
    const [inner, outer] = [await slapd.addGroup('Leads', [ada], ops), await slapd.addGroup('Leads', [ada])]
    const describe = async (settings: object) =>
      (await createLdapBackend(slapd, { ...slapd.groupSettings, ...settings }).logIn('ada')).groupDetails

    const both = await describe({ mirrorGroups: ['leads'] })
    expect(both).toMatchObject([
      { distinctName: 'Leads (groups)', isChosen: undefined },
      { distinctName: 'Leads (ops)', isChosen: undefined },
    ])
    const id = `id:${both[1].externalId}`
    for (const settings of [
      { mirrorGroups: [inner] },
      { mirrorGroups: [id] },
      { mirrorGroupsExcept: [outer] },
    ])
      expect(await describe(settings)).toEqual([{ ...both[1], isChosen: true }])
    expect(await describe({ mirrorGroups: true, adoptsGroups: [id] })).toMatchObject([
      { isChosen: false },
      { isChosen: true },
    ])
    const withoutIds = await describe({ mirrorGroups: true, groupIdAttr: 'description' })
    expect(new Set(withoutIds.map(({ externalId }) => externalId)).size).toBe(2)
  })

  test('filters judge by group and attribute, and cannot tell of groups that were not read', async () => {
    const slapd = await scratchSlapd(program)
    const ada = await slapd.addPerson('ada', { ou: ['Mining', 'Logistics'] })
    await slapd.addGroup('Crew', [ada])
    const leads = await slapd.addGroup('Leads', [ada])
    await slapd.addGroup(
      'Leads',
      [GROUPS],
      await slapd.add(`ou=ops,${GROUPS}`, { objectClass: 'organizationalUnit' }),
    )
    await slapd.addGroup(escapeDnValue(group('admins')), [ada])
    const identities = [
      [
        await createLdapBackend(slapd, {
          ...slapd.groupSettings,
          profileFlagsByGroup: { isLead: leads },
        }).findUser('ada'),
      ],
      [await createLdapBackend(slapd).findUser('ada')],
      [],
    ]
    const users = identities.map((own, id) => ({
      id,
      identities: own.map((each) => ({ ...each, backendId: 'ldap' })),
    }))
    const checks = (id: string, config: object) => {
      const filter: any = ldap(slapd.settings).filters!.find((each) => each.id === id)
      return [...filter.auditFilter(users, filter.config.parse(config)).values()].map(({ check }) => check)
    }
    expect(checks('group', { groups: ['other', 'CREW'] })).toEqual([true, null, false])
    expect(checks('group', { groups: [group(' crew ')] })).toEqual([true, null, false])
    expect(checks('group', { groups: [group('admins')] })).toEqual([false, null, false])
    expect(checks('group', { groups: ['Leads'] })).toEqual([null, null, false])
    const id = `id:${identities[0]![0].attributes.groupIds[1]}`
    for (const each of [leads, id]) expect(checks('group', { groups: [each] })).toEqual([true, null, false])
    expect(checks('attribute', { attribute: 'flag:isLead' })).toEqual([true, null, false])
    expect(checks('attribute', { attribute: 'OU', values: ['logistics'] })).toEqual([true, true, false])
    expect(checks('attribute', { attribute: 'ou' })).toEqual([true, true, false])
    expect(checks('attribute', { attribute: 'ou', values: ['Spying'] })).toEqual([false, false, false])
  })
})
