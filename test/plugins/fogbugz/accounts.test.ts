import { definePlugin } from '@muster-auth/sdk'
import { expect, test } from 'vitest'
import { fogbugz, fogbugzApi } from '../../../plugins/fogbugz/index.ts'
import { directory, logIn } from '../../login/directory.ts'
import { startLoginServer } from '../../login/login-server.ts'
import { startFakeFogbugz, type Person } from './fake-fogbugz.ts'

const ada = (): Person => ({ id: 2, name: 'Ada K. Lovelace', email: 'Ada@Example.org', ldapName: 'alove' })

test('by default only existing users get in, found by their address in any case and then by their person id', async () => {
  const person = ada()
  const { settings, liveTokens } = await startFakeFogbugz([
    person,
    { id: 3, name: 'Bob', email: 'bob@example.org' },
    { id: 4, name: 'Visitor', email: 'cy@example.org', flags: ['Community'] },
    { id: 5, name: 'Robot', email: 'robot@example.org', flags: ['Virtual'] },
    { id: 6, name: 'Gone', email: 'gone@example.org', flags: ['Deleted'] },
    { id: 7, name: 'Twin One', email: 'twins@example.org', password: 'a&b=c +é' },
    { id: 8, name: 'Twin Two', email: 'twins@example.org' },
  ])
  const server = await startLoginServer(
    directory('earlier', { countess: { email: 'aDA@example.ORG' }, cyril: { email: 'cy@example.org' } })
      .plugin,
    fogbugz(settings),
    fogbugz({ ...settings, name: 'unlinked', linkExisting: false }),
    fogbugz({ ...settings, name: 'open', autoCreateUsers: true, allowCommunity: true }),
  )
  const { outcome } = server
  await outcome('earlier', 'countess')
  await outcome('earlier', 'cyril')

  expect(await outcome('unlinked', 'ada@example.org')).toBe('no_account')
  expect(await outcome('fogbugz', 'ADA@example.org')).toBe('countess')
  person.email = 'new@example.org'
  const { user } = await logIn(server, person.name, { backend: 'fogbugz' }, 'email firstName lastName')
  expect(user).toMatchObject({
    username: 'countess',
    email: person.email,
    firstName: 'Ada',
    lastName: 'K. Lovelace',
  })
  expect(await outcome('fogbugz', person.email, 'wrong')).toBe('invalid_credentials')

  expect(await outcome('fogbugz', 'bob@example.org')).toBe('no_account')
  expect(await outcome('open', 'bob@example.org')).toBe('bob')
  expect(await outcome('fogbugz', 'Visitor')).toBe('invalid_credentials')
  expect(await outcome('open', 'Visitor'), 'their address opens nothing').toBe('cy')
  for (const name of ['Robot', 'Gone', 'twins@example.org'])
    expect(await outcome('open', name)).toBe('invalid_credentials')
  expect(await outcome('open', 'Twin One', 'a&b=c +é')).toBe('twins')
  await expect.poll(liveTokens).toEqual([])
})

test('with LDAP, a name loses its domain and its case, and a first login must use it', async () => {
  const { settings } = await startFakeFogbugz([ada()])
  const { outcome } = await startLoginServer(
    fogbugz({ ...settings, serverUsesLdap: true, autoCreateUsers: true }),
  )

  expect(await outcome('fogbugz', 'ada@example.org')).toBe('no_account')
  expect(await outcome('fogbugz', 'CORP\\ALove')).toBe('alove')
  expect(await outcome('fogbugz', 'ada@example.org')).toBe('alove')
  expect(await outcome('fogbugz', 'CORP\\')).toBe('invalid_credentials')
})

test('admin flags and the profile follow at each login, both ways, as far as they are turned on', async () => {
  const person = ada()
  const { settings } = await startFakeFogbugz([person])
  const common = { ...settings, autoCreateUsers: true, linkExisting: false as const }
  const server = await startLoginServer(
    fogbugz({ ...common, mapAdminAsStaff: true, mapAdminAsSuper: true, enableProfile: true }),
    fogbugz({ ...common, name: 'staff-only', mapAdminAsStaff: true }),
    fogbugz({ ...common, name: 'plain' }),
  )
  async function standing(backend: string) {
    const { user } = await logIn(
      server,
      person.email,
      { backend },
      'isStaff isSuperuser identities { attributes }',
    )
    return [user.isStaff, user.isSuperuser, user.identities[0].attributes]
  }
  const profile = { personId: '2', isNormal: false, isCommunity: false, isAdministrator: false }

  person.flags = ['Administrator']
  expect(await standing('fogbugz')).toEqual([true, true, { ...profile, isAdministrator: true }])
  expect(await standing('staff-only')).toEqual([true, false, {}])
  expect(await standing('plain')).toEqual([false, false, {}])
  person.flags = []
  expect(await standing('fogbugz')).toEqual([false, false, { ...profile, isNormal: true }])
})

test('a mistake in the settings is named', () => {
  expect(() => fogbugz({ server: 'https://a:b@example.org' })).toThrow(/server: Expected no credentials/)
  const byName: any = { server: 'https://example.org', serverUsesLdap: true, linkExisting: 'username' }
  expect(() => fogbugz(byName)).toThrow(/linkExisting: .*full name/)
})

test('another plugin reads a kept token from the instance that it names', async () => {
  const { settings, liveTokens } = await startFakeFogbugz([ada()])
  const keeping = { ...settings, enableProfileToken: true, autoCreateUsers: true }
  const plugin = definePlugin({ id: 'acme' })
  const server = await startLoginServer(
    plugin,
    fogbugz(settings),
    fogbugz({ ...keeping, name: 'old' }),
    fogbugz({ ...keeping, name: 'new' }),
  )
  const { user } = await logIn(server, 'ada@example.org', { backend: 'new' })
  const { use } = server.app.plugins.contextOf(plugin)

  expect([await use(fogbugzApi, 'new')!.getToken(user.id)]).toEqual(liveTokens())
  expect(await use(fogbugzApi, 'old')!.getToken(user.id)).toBeUndefined()
  expect(use(fogbugzApi, 'fogbugz')).toBeUndefined()
})
