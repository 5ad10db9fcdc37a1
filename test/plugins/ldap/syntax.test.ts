import fc from 'fast-check'
import { EqualityFilter } from 'ldapts'
import { expect, test } from 'vitest'
import { dnKey, escapeDnValue, formatDn, parseDn, textKey } from '../../../plugins/ldap/dn.ts'
import { joinRanges, readEntry } from '../../../plugins/ldap/entry.ts'
import { ldap } from '../../../plugins/ldap/index.ts'
import { buildDn, buildFilter } from '../../../plugins/ldap/templates.ts'

const seeded = { seed: 4514, numRuns: 500 }
const special = fc.constantFrom(
  ...'*()\\\0,+=#;<>" \n\u0085%&|!aA'.split(''),
  '$&',
  '\\2a',
  '%(user)s',
  'é',
  '🚀',
)
const name = fc.string({ unit: fc.oneof(special, fc.string({ unit: 'binary', maxLength: 1 })), minLength: 1 })

test('whatever a name holds, it is one value in a filter and one value in a DN', () => {
  fc.assert(
    fc.property(name, (value) => {
      expect(buildFilter('(uid=%(user)s)', value)).toStrictEqual(
        new EqualityFilter({ attribute: 'uid', value }),
      )
      expect(parseDn(buildDn('uid=%(user)s,o=100%%', value))).toEqual([[['uid', value]], [['o', '100%']]])
    }),
    seeded,
  )
})

test('a DN equals its other spellings, and no DN with another value or shape', () => {
  const allHex = (text: string) => Buffer.from(text).toString('hex').replaceAll(/../g, '\\$&')
  fc.assert(
    fc.property(name, name, (a, b) => {
      const key = dnKey(`cn=${escapeDnValue(a)}+sn=${escapeDnValue(b)},o=org`)
      expect(dnKey(` SN = ${allHex(b)} + CN=${allHex(a).toUpperCase()} , O=ORG`)).toBe(key)
      expect(dnKey(formatDn([[['cn', a]], [['sn', b]], [['o', 'org']]]))).not.toBe(key)
      expect(dnKey(`cn=${escapeDnValue(a)}`) === dnKey(`cn=${escapeDnValue(b)}`)).toBe(
        textKey(a) === textKey(b),
      )
    }),
    seeded,
  )
  expect(dnKey('cn=Doe\\, Jane,o=org')).toBe(dnKey('cn=doe\\2C  jane,o=org'))
  expect(['', 'admins', 'cn=a,', 'cn=a,b', 'cn=a\\'].filter(parseDn)).toEqual([])
})

test('a list that comes in ranges is read to its end, or not at all', async () => {
  const first = () => readEntry({ dn: 'cn=a', cn: 'a', 'memberOf;range=0-1': ['1', '2'] })
  const pieces = {
    'memberof;range=2-*': { 'memberOf;range=2-3': ['3', '4'] },
    'memberof;range=4-*': { 'memberOf;range=4-*': '5' },
  }
  const entry = first()
  await joinRanges(entry, async (range) => readEntry({ dn: 'cn=a', ...pieces[range] }))
  expect(Object.fromEntries(entry.attributes)).toEqual({ cn: ['a'], memberof: ['1', '2', '3', '4', '5'] })
  await expect(joinRanges(first(), async () => undefined)).rejects.toThrow('only a part')
})

test.each([
  [{ serverUri: 'https://127.0.0.1' }, 'serverUri: Expected'],
  [{ linkExisting: 'email' }, 'linkExisting: It needs userAttrMap.email'],
  [{ ca: '-----BEGIN CERTIFICATE-----' }, 'ca: It needs startTls or ldaps://'],
  [{ userSearch: undefined }, 'userSearch: Expected userSearch or userDnTemplate'],
  [{ refreshDnOnBind: true }, 'refreshDnOnBind: It needs'],
  [{ userSearch: { base: 'o=org', filter: '(uid=ada)' } }, 'filter: Expected %(user)s'],
  [{ userSearch: { base: 'o=org', filter: '(&(uid=%(user)s)' } }, 'filter: Expected a filter'],
  [{ userDnTemplate: '%(user)s@example.org' }, 'userDnTemplate: Expected a DN'],
  [{ bindDn: 'cn=reader' }, 'bindPassword: Expected both'],
  [{ ca: '/etc/ca.pem' }, 'ca: Expected the text'],
  [{ denyGroup: 'cn=spies' }, 'denyGroup: It needs groupSearch'],
  [{ denyGroup: 'spies' }, 'denyGroup: Expected'],
  [{ userAttrMap: { first_name: 'givenName' } }, 'first_name'],
])('the settings %j are refused by name', (mistake, message) => {
  const sound = { serverUri: 'ldap://127.0.0.1', userSearch: { base: 'o=org', filter: '(uid=%(user)s)' } }
  expect(() => ldap({ ...sound, ...mistake } as any)).toThrow(message)
})
