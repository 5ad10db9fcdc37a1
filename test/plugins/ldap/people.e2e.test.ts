import { Refusal } from '@muster-auth/sdk'
import { expect, test } from 'vitest'
import { escapeDnValue } from '../../../plugins/ldap/dn.ts'
import { ldapRecordOf } from '../../../plugins/ldap/index.ts'
import { describeWithProgram } from '../../support/needs.ts'
import { GROUPS, HIDDEN, PEOPLE, SUFFIX } from '../../support/slapd.ts'
import { createLdapBackend, scratchSlapd } from './support.ts'

const filter = '(uid=%(user)s)'
const byTemplate = { userSearch: undefined, userDnTemplate: `uid=%(user)s,${PEOPLE}` }
const anonymous = { bindDn: '', bindPassword: '' }

describeWithProgram('slapd', 'people in a directory', (program) => {
  test('by search or by template, a name opens its own entry and no other', async () => {
    const slapd = await scratchSlapd(program)
    const odd = ['ada', 'o*(x)\\y', '#a, b+c="d";<e>', 'zoë $&']
    const dns = await Promise.all(odd.map((uid) => slapd.addPerson(escapeDnValue(uid))))
    await slapd.addGroup('odd', dns)
    for (const settings of [{}, anonymous, byTemplate]) {
      const { logIn, findUser } = createLdapBackend(slapd, {
        ...slapd.groupSettings,
        mirrorGroups: true,
        ...settings,
      })
      for (const username of odd)
        expect(await logIn(` ${username.toUpperCase()} `)).toMatchObject({ username, groups: ['odd'] })
      for (const name of ['ad*', 'ada)(uid=*', 'ada\0', `ada,${PEOPLE}`, 'nobody'])
        expect([await logIn(name), await findUser(name)]).toEqual([null, null])
      expect(await logIn('ada', 'wrong')).toBeNull()
    }
  })

  test('before_bind sees the DN once for each login, and may refuse', async () => {
    const slapd = await scratchSlapd(program)
    for (const uid of ['ada', 'bob', 'cyd']) await slapd.addPerson(uid)
    for (const settings of [{}, byTemplate]) {
      const dns: string[] = []
      function before_bind({ dn, username }) {
        dns.push(dn.toLowerCase())
        if (username === 'cyd') throw new Refusal({ code: 'locked', message: 'Locked.' })
        return username !== 'bob'
      }
      const { logIn } = createLdapBackend(slapd, { ...settings, hooks: { before_bind } })
      expect([await logIn('Ada', 'wrong'), await logIn('Bob')]).toEqual([null, null])
      expect(dns).toEqual([`uid=ada,${PEOPLE}`, `uid=bob,${PEOPLE}`])
      expect(await logIn('ada')).toMatchObject({ username: 'ada' })
      await expect(logIn('cyd')).rejects.toThrow('Locked.')
    }
  })

  test('a union of searches must find exactly one entry', async () => {
    const slapd = await scratchSlapd(program)
    for (const [uid, base] of [
      ['ada', PEOPLE],
      ['bob', HIDDEN],
      ['twin', PEOPLE],
      ['twin', HIDDEN],
    ])
      await slapd.addPerson(uid!, {}, base)
    const userSearch = [PEOPLE, PEOPLE.toUpperCase(), HIDDEN].map((base) => ({ base, filter }))
    const { logIn } = createLdapBackend(slapd, { userSearch })
    expect([await logIn('ada'), await logIn('bob'), await logIn('twin')].map(Boolean)).toEqual([
      true,
      true,
      false,
    ])
    expect(
      await createLdapBackend(slapd, { userSearch: { base: SUFFIX, scope: 'one', filter } }).logIn('ada'),
    ).toBeNull()
  })

  test('bindAsAuthenticatingUser reads what only the person may read', async () => {
    const slapd = await scratchSlapd(program)
    await slapd.addPerson('ada', {}, HIDDEN)
    const settings = { ...anonymous, userDnTemplate: `uid=%(user)s,${HIDDEN}` }
    await expect(createLdapBackend(slapd, settings).logIn('ada')).rejects.toThrow(
      `under "uid=ada,${HIDDEN}" failed`,
    )
    const asUser = createLdapBackend(slapd, { ...settings, bindAsAuthenticatingUser: true })
    const ada = await asUser.logIn('ada')
    expect(ada.username).toBe('ada')
    // To be shown nobody is not to be told that they are gone.
    await expect(asUser.getUser(ada)).rejects.toThrow('shows nobody')

    const userSearch = { base: SUFFIX, filter }
    const refreshing = createLdapBackend(slapd, {
      ...settings,
      bindAsAuthenticatingUser: true,
      refreshDnOnBind: true,
      userSearch,
    })
    expect(await refreshing.logIn('ada')).toEqual(ada)
  })

  test('names are translated both ways, and attributes are mapped and kept without secrets', async () => {
    const slapd = await scratchSlapd(program)
    const dn = await slapd.addPerson('x-ada', {
      givenName: 'Ada',
      mail: ['ada@example.org', 'second@example.org'],
      ou: 'Logistics',
      audio: [Buffer.from([255, 0, 1])],
      jpegPhoto: [Buffer.from([255, 216])],
    })
    const { logIn } = createLdapBackend(slapd, {
      toLdapUsername: (name) => `x-${name}`,
      fromLdapUsername: (name) => `${name.slice(2)}.Dir`,
      binaryAttrs: ['OU'],
      userAttrMap: {
        firstName: 'GIVENNAME',
        email: 'mail',
        language: 'preferredLanguage',
        profile: { team: 'ou' },
      },
    })
    const ada = await logIn('Ada')
    expect(ada).toMatchObject({
      username: 'ada.dir',
      firstName: 'Ada',
      email: 'ada@example.org',
      language: '',
    })
    const { attributes, ...record } = ldapRecordOf(ada)!
    expect(record).toMatchObject({ dn, profile: { team: 'Logistics' }, groupDns: null })
    expect(attributes).toMatchObject({
      mail: ['ada@example.org', 'second@example.org'],
      audio: [{ base64: '/wAB' }],
      ou: [{ base64: btoa('Logistics') }],
      entryuuid: [ada.externalId],
    })
    expect(attributes).not.toHaveProperty('userpassword')
    expect(attributes).not.toHaveProperty('jpegphoto')
  })

  test.each([
    ['entryUUID and a search', {}, /^[\da-f-]{36}$/],
    ['entryUUID and a template', byTemplate, /^[\da-f-]{36}$/],
    ['objectGUID', { idAttr: 'objectguid' }, /^33221100-5544-7766-8899-aabbccddeeff$/],
  ])('with %s, an identity follows a rename and does not pass with the name', async (_, settings, id) => {
    const slapd = await scratchSlapd(program)
    const guid = (hex: string) => ({ objectGUID: [Buffer.from(hex, 'hex')] })
    const dn = await slapd.addPerson('ada', guid('00112233445566778899aabbccddeeff'))
    const { logIn, getUser } = createLdapBackend(slapd, settings)
    const ada = await logIn('ada')
    expect(ada.externalId).toMatch(id)

    await slapd.admin.modifyDN(dn, `uid=countess,${PEOPLE}`)
    await slapd.addPerson('ada', guid('41'.repeat(16)))
    expect((await getUser(ada)).attributes.dn).toBe(`uid=countess,${PEOPLE}`)
    expect((await logIn('ada')).externalId).not.toBe(ada.externalId)

    await slapd.admin.modifyDN(`uid=countess,${PEOPLE}`, `uid=countess,${GROUPS}`)
    expect(await getUser(ada)).toBeNull()
    const misled = createLdapBackend(slapd, { userSearch: { base: `ou=typo,${SUFFIX}`, filter } })
    await expect(misled.getUser(ada)).rejects.toMatchObject({ code: 32 })
  })
})
