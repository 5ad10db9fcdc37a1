import { expect, test } from 'vitest'
import { HOUR, MINUTE } from '../../../server/platform/time.ts'
import { waitUntilSynced } from '../../services/support.ts'
import { answerAs, BUILDS, exception, imitateVersion16 } from '../../support/mumble-versions.ts'
import { describeWithProgram } from '../../support/needs.ts'
import { ACCESS, group, NOT_REGISTERED, rule, serviceId, startWithMumble, WRONG_PASSWORD } from './support.ts'

async function startWithVersion16(program: string) {
  const server = await startWithMumble(program)
  const version16 = imitateVersion16(server.mumble)
  server.relay.handle = version16.handle
  return {
    ...server,
    version16,
    refusal: async (name: string, password: string) => (await server.mumble.logIn(name, password)).refusal,
    setTemplate: (template: string) => server.change('setServiceNameTemplate', { serviceId, template }),
    async catchUp() {
      server.clock.advance(HOUR)
      await waitUntilSynced(server)
    },
  }
}

describeWithProgram('murmurd', 'versions of Mumble', (program) => {
  test('a leaver is disconnected on every version, also on a build that differs from its version', async () => {
    const server = await startWithMumble(program)
    const { mumble, relay } = server
    const friend = await mumble.logIn('ada', (await server.member('ada')).password)
    const builds = [
      ...Object.values(BUILDS),
      { ...BUILDS['1.4.287'], version: '1.4.0' },
      { ...BUILDS['1.4.230'], version: '1.5.0' },
    ]
    for (const [index, build] of builds.entries()) {
      relay.handle = answerAs(build)
      const user = await server.member(`leaver${index}`)
      const leaver = await mumble.logIn(user.name, user.password)
      expect(await server.health()).toMatchObject({
        isHealthy: true,
        message: `Virtual server 1 is up, with 2 connected. It runs Mumble ${build.version}.`,
      })

      await server.revoke(user)
      expect(await server.statuses(), build.version).toEqual({ ada: 'SYNCED' })
      await expect.poll(() => leaver).toMatchObject({ isConnected: false })
      expect((await mumble.logIn(user.name, user.password)).refusal).toBe(NOT_REGISTERED)
    }
    expect(friend.isConnected).toBe(true)
  })

  test('a leaver who cannot be disconnected is reported, and stays registered until that works', async () => {
    const server = await startWithMumble(program)
    const { mumble, relay, clock } = server
    const ada = await server.member('ada')
    const client = await mumble.logIn('ada', ada.password)
    async function retry() {
      clock.advance(HOUR)
      await waitUntilSynced(server)
      return server.statuses()
    }

    relay.handle = answerAs({ ...BUILDS['1.5'], extraClientBytes: 12 })
    await server.revoke(ada)
    const message = expect.stringMatching(
      /Mumble 1.5.735 lists its clients in a form that Muster does not know/,
    )
    expect(await server.statuses()).toEqual({ ada: message })
    expect(await server.health()).toMatchObject({ isHealthy: false, message })
    expect((await mumble.logIn('ada', ada.password)).refusal).toBe(WRONG_PASSWORD)

    relay.handle = async (call) =>
      call.operation === 'kickUser' ? { result: Buffer.alloc(0) } : call.forward()
    expect(await retry()).toEqual({ ada: 'REMOVING: "ada" is still connected after 4 kicks.' })

    relay.handle = answerAs(BUILDS['1.6'], async (call) =>
      /Regist|Conf/.test(call.operation) ? exception('ReadOnlyMode') : call.forward(),
    )
    expect(await retry()).toEqual({ ada: "REMOVING: Mumble's database is in read-only mode." })
    expect(await server.health()).toMatchObject({ isHealthy: false })
    expect(client.isConnected).toBe(true)

    relay.handle = answerAs(BUILDS['1.6'])
    expect(await retry()).toEqual({})
    await expect.poll(() => client.isConnected).toBe(false)
  })

  test('on 1.6 a rename asks once for a new password, also after a lost answer', async () => {
    const server = await startWithVersion16(program)
    const { relay, refusal, app } = server
    const notices = async () =>
      (await app.db.prisma.notification.findMany({ where: { kind: { startsWith: 'service_' } } })).map(
        ({ kind }) => kind,
      )
    const ada = await server.member('ada')
    expect([await refusal('ada', ''), await refusal('ada', ada.password)]).toEqual([
      WRONG_PASSWORD,
      undefined,
    ])

    await server.setTemplate('Pilot {username}')
    expect(await refusal('Pilot_ada', '')).toBe(WRONG_PASSWORD)
    await server.community.group('Scouts', { members: [ada] })
    await server.change('syncServiceNicknames', { serviceId, all: true })
    expect(await server.groups()).toMatchObject({ Scouts: ['Pilot_ada'] })
    expect(await server.statuses()).toEqual({ Pilot_ada: 'NEEDS_PASSWORD' })
    expect(await notices()).toEqual(['service_password_needed'])

    const { password } = await server.resetPassword(ada)
    await server.change('syncServiceNicknames', { serviceId, all: true })
    expect(await server.statuses()).toEqual({ Pilot_ada: 'SYNCED' })
    expect(await refusal('Pilot_ada', password)).toBeUndefined()

    relay.loseAnswerTo = 'updateRegistration'
    await server.setTemplate('Captain {username}')
    await server.catchUp()
    expect(await refusal('Captain_ada', '')).toBe(WRONG_PASSWORD)
    expect(await server.statuses()).toEqual({ Captain_ada: 'NEEDS_PASSWORD' })
    expect(await notices()).toEqual(['service_password_needed', 'service_password_needed'])

    // Mumble still keeps the former name, although it lists nobody under it.
    await server.revoke(ada)
    await server.setTemplate('{username}')
    await server.change('setUserPermissions', { userId: ada.id, permissions: [ACCESS] })
    expect((await server.activate(ada)).name).toBe('ada_2')
  })

  test('on 1.6 a registration whose password was never sent gets one that nobody knows', async () => {
    const server = await startWithVersion16(program)
    const { relay, refusal, clock, app, community } = server
    const [ada, bo] = [await server.member('ada'), await community.user('bo', [], { permissions: [ACCESS] })]
    await waitUntilSynced(server)
    // Nothing else would come back to an imported account.
    await app.db.prisma.serviceAccount.create({ data: { serviceId, userId: Number(bo.id), username: 'bo' } })
    relay.loseCallTo = 'updateRegistration'
    expect(await (await server.as('bo')).refusal('resetServicePassword', { serviceId })).toBe(
      'service_unavailable',
    )
    expect(await refusal('bo', '')).toBeUndefined()

    clock.advance(MINUTE)
    relay.loseCallTo = 'getRegistration'
    await server.runProtectionJob()
    expect(JSON.stringify(server.logs)).toContain('may be without a password')
    await server.runProtectionJob()
    expect(await refusal('bo', '')).toBe(WRONG_PASSWORD)

    const { name, password } = await server.resetPassword(bo)
    clock.advance(MINUTE)
    relay.operations.length = 0
    await server.runProtectionJob()
    expect(relay.operations).toEqual([])
    expect([name, await refusal('bo', password)]).toEqual(['bo', undefined])
    expect(await refusal('ada', ada.password)).toBeUndefined()
  })

  test('on 1.6 no rule is left without its group, and none is lost from the database', async () => {
    const server = await startWithVersion16(program)
    const { mumble, community, relay, version16 } = server
    const [ada, bo] = [await server.member('ada'), await server.member('bo')]
    const scouts = await community.group('Scouts', { members: [ada, bo] })
    await waitUntilSynced(server)
    const boId = await server.findRegistrationId('bo')
    const hideout = await mumble.withAdminClient((tool) => tool.addChannel('Hideout'))
    const cellar = await mumble.withAdminClient((tool) => tool.addChannel('Cellar', hideout))
    await server.editAcl(0, (acl) => acl.rules.push(rule('Scouts'), rule('#token'), rule('~sub,0,1')))
    await server.editAcl(hideout, (acl) => {
      acl.rules.push(rule('!Scouts'))
      acl.groups.push(group('cooks', [boId]))
    })
    await server.editAcl(cellar, (acl) => acl.rules.push(rule('cooks'), rule('deleted-by-hand')))
    const intact = { hasExited: false, unsavedChannelIds: new Set() }

    // The removal comes between the two halves of the rename, and makes Mumble save the hideout.
    relay.loseAnswerTo = 'setACL'
    await server.change('updateGroup', { id: scouts.id, name: 'Rangers' })
    await server.revoke(bo)
    expect(version16).toMatchObject(intact)
    await server.catchUp()
    expect(await server.groups()).toEqual({ admin: [], Guest: ['ada'], Rangers: ['ada'] })
    expect(version16).toMatchObject(intact)

    await server.change('deleteGroup', { id: scouts.id })
    expect(await server.groups()).toEqual({ admin: [], Guest: ['ada'], Rangers: [] })
    expect(version16).toMatchObject(intact)
    expect(await server.statuses()).toEqual({ ada: 'SYNCED' })
    expect(await mumble.withAdminClient(async ({ acl }) => [await acl(hideout), await acl(cellar)])).toEqual([
      { inherits: true, rules: [rule('!Rangers')], groups: [group('cooks')] },
      { inherits: true, rules: [rule('cooks'), rule('deleted-by-hand')], groups: [group('deleted-by-hand')] },
    ])
  })
})
