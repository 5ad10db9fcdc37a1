// OpenLDAP's own client is the reference: what it finds, a login and a sync must find too.
import { execFile } from 'node:child_process'
import { promisify } from 'node:util'
import { Filter } from 'ldapts'
import { expect, test } from 'vitest'
import { escapeDnValue } from '../../../plugins/ldap/dn.ts'
import { describeWithProgram } from '../../support/needs.ts'
import { PEOPLE, type Slapd } from '../../support/slapd.ts'
import { createLdapBackend, scratchSlapd } from './support.ts'

const FILTERS = String.raw`
(ou=B\c3\bcro)
(ou=Büro)
(ou=B\C3\BC*)
(ou=*\c3\bc*o)
(!(ou=B\c3\bcro))
(ou~=B\c3\bcro)
(ou:caseExactMatch:=B\c3\bcro)
(ou:2.5.13.5:=b\c3\bcro)
(:caseIgnoreMatch:=b\c3\bcro)
(ou:dn:=people)
(:DN:2.5.13.2:=people)
(2.5.4.11=Büro)
(description;lang-de=Gr\c3\bc\c3\9fe)
(description;lang-de=*)
(description=\28a\2a\5c\29 \f0\9f\9a\80)
(description=\(a\*\\\)*)
(description=*:=*)
(objectGUID=\ff\00\c3\28)
(objectGUID:octetStringMatch:=\ff\00\c3\28)
(gidNumber>=10)
(gidNumber<=9)
(gidNumber:1.2.840.113556.1.4.803:=2)
(seeAlso=cn=Doe\5c, J\c3\b6rg,dc=example,dc=org)
(| (ou=Lager) (ou=none) )
( ou=Lager)
(&)
(|)
(noSuchAttribute=x)`
  .trim()
  .split('\n')

const NAMES = ['İpek', 'Işık', 'straße', 'ΟΔΥΣΣΕΥΣ', 'νίκος', 'Zoë', "o'dea", 'd’arc', 'Doe, J+r #1', 'ǅon']

const EXACT = '(uid:caseExactMatch:=%(user)s)'

describeWithProgram('slapd', 'compared with ldapsearch', (slapdPath) => {
  describeWithProgram('ldapsearch', 'a login and a sync', (ldapsearch) => {
    async function findIds({ uri }: Slapd, filter: string) {
      const options = ['-xLLL', '-H', uri, '-b', PEOPLE, '-s', 'one', filter, 'entryUUID']
      const { stdout } = await promisify(execFile)(ldapsearch, options, { env: { LDAPNOINIT: '1' } })
      return [...stdout.matchAll(/^entryUUID: (.+)$/gm)].map(([, id]) => id!).toSorted()
    }

    test('find the same people with every filter', async () => {
      const slapd = await scratchSlapd(slapdPath)
      await slapd.addPerson('ada', {
        ou: 'Büro',
        'description;lang-de': 'Grüße',
        description: '(a*\\) 🚀',
        objectGUID: [Buffer.from('ff00c328', 'hex')],
        gidNumber: '10',
        seeAlso: 'cn=Doe\\, Jörg,dc=example,dc=org',
      })
      await slapd.addPerson('bob', { ou: 'Lager', description: 'a:=b', gidNumber: '9' })
      const people = await Promise.all(['ada', 'bob'].map(createLdapBackend(slapd).findUser))
      const toIds = (found: any[]) => found.flatMap((each) => each?.externalId ?? []).toSorted()

      const empty: string[] = []
      for (const filter of FILTERS) {
        const ids = await findIds(slapd, filter)
        if (ids.length === 0) empty.push(filter)
        const userSearch = { base: PEOPLE, filter: `(&(uid=%(user)s)${filter})` }
        const { logIn, getUser } = createLdapBackend(slapd, { userSearch, startTls: false, ca: undefined })
        const login = toIds([await logIn('ada'), await logIn('bob')])
        const sync = ids.length > 0 ? toIds(await Promise.all(people.map(getUser))) : []
        expect({ filter, login, sync }).toEqual({ filter, login: ids, sync: ids })
      }
      expect(empty).toEqual([String.raw`(ou:2.5.13.5:=b\c3\bcro)`, '(|)', '(noSuchAttribute=x)'])
    })

    test('find the same person under every spelling of a name, and give them one username', async () => {
      const slapd = await scratchSlapd(slapdPath)
      for (const name of NAMES) await slapd.addPerson(escapeDnValue(name))
      const [bySearch, byTemplate, byExactSearch] = [
        {},
        { userSearch: undefined, userDnTemplate: `uid=%(user)s,${PEOPLE}` },
        { userSearch: { base: PEOPLE, filter: EXACT } },
      ].map((settings) => createLdapBackend(slapd, settings))

      for (const name of NAMES) {
        const { externalId, username } = await byExactSearch!.logIn(name)
        expect(await byExactSearch!.getUser({ externalId, username })).toMatchObject({ externalId })
        for (const typed of new Set([name, name.toUpperCase(), name.toLowerCase(), name.normalize('NFD')])) {
          const [id] = await findIds(slapd, `(uid=${Filter.escape(typed)})`)
          if (!id) continue
          for (const { logIn } of [bySearch!, byTemplate!])
            expect({ typed, ...(await logIn(typed)) }).toMatchObject({ typed, externalId: id, username })
        }
      }
      for (const { logIn } of [bySearch!, byTemplate!, byExactSearch!]) {
        const found = [await logIn('İpek'), await logIn('O’Dea'), await logIn("d'arc")]
        expect(found.map((each) => each?.username)).toEqual(['İpek', "o'dea", 'd’arc'])
      }

      await slapd.addPerson('lena', { mail: 'lena@xn--bcherei-n2a.example' })
      const byMail = createLdapBackend(slapd, { userSearch: { base: PEOPLE, filter: '(mail=%(user)s)' } })
      for (const typed of ['Lena@Bücherei.example', 'lena@xn--bcherei-n2a.example'])
        expect(await byMail.logIn(typed)).toMatchObject({ username: 'lena@xn--bcherei-n2a.example' })
    })
  })
})
