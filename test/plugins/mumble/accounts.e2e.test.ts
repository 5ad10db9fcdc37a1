import { expect, test } from 'vitest'
import { HOUR } from '../../../server/platform/time.ts'
import { waitUntilSynced } from '../../services/support.ts'
import { createCertificates } from '../../support/certificates.ts'
import { AT, HOME } from '../../support/community.ts'
import { describeWithProgram } from '../../support/needs.ts'
import { ACCESS, NOT_REGISTERED, serviceId, startWithMumble, WRONG_PASSWORD } from './support.ts'

describeWithProgram('murmurd', 'accounts on Mumble', (program) => {
  test('who leaves the alliance is disconnected and refused', async () => {
    const server = await startWithMumble(program)
    const { community, mumble, admin } = server
    await community.state('Members', 500, { allianceIds: [HOME.id], permissions: [ACCESS] })
    const [ada, bo] = [await community.user('ada', ['home']), await community.user('bo', ['home'])]
    const [adas, bos] = [await server.activate(ada), await server.activate(bo)]
    const friend = await mumble.logIn(adas.name, adas.password)
    const leaver = await mumble.logIn(bos.name, bos.password)
    expect([friend.refusal, leaver.refusal]).toEqual([undefined, undefined])
    expect(await server.groups()).toMatchObject({ Members: ['ada_1', 'bo_1'] })
    expect(await server.health()).toMatchObject({
      isHealthy: true,
      message: expect.stringMatching(
        /^Virtual server 1 is up, with 2 connected. It runs Mumble 1\.\d+\.\d+\.$/,
      ),
    })

    await admin.mutate('updateCharacter', { id: bo.characterIds[0], ...AT.enemy })

    await expect
      .poll(() => leaver)
      .toMatchObject({ isConnected: false, kickedFor: 'Your account has been closed.' })
    expect((await mumble.logIn(bos.name, bos.password)).refusal).toBeDefined()
    await expect.poll(server.statuses).toEqual({ ada_1: 'SYNCED' })
    expect((await mumble.logIn(bos.name, bos.password)).refusal).toBe(NOT_REGISTERED)
    expect(await server.groups()).toMatchObject({ Members: ['ada_1'] })
    expect(friend.isConnected).toBe(true)
  })

  test('a new password shuts out the old one and its certificate, and no certificate escapes removal', async () => {
    const server = await startWithMumble(program, { url: 'mumble://voice.example.org' })
    const { mumble } = server
    const ada = await server.member('ada')
    const { key, cert, ca } = await createCertificates('email:ada@example.org')
    const [own, client] = [{ key, cert: cert + ca }, await server.as('ada')]
    const refusal = async (password: string, given?: object) =>
      (await mumble.logIn('ada', password, given)).refusal
    const { services } = await client.query('{ services { title url } }')
    expect(services).toEqual([{ title: 'Mumble', url: 'mumble://voice.example.org' }])
    expect(await refusal(ada.password, own)).toBeUndefined()
    expect(await refusal('', own)).toBeUndefined()

    const { password } = await server.resetPassword(ada)
    expect(await refusal(ada.password, own)).toBe(WRONG_PASSWORD)
    expect(await refusal(password)).toBeUndefined()

    const chosen = 'mein größtes Geheimnis 🔑'
    await client.mutate('setServicePassword', { serviceId, password: chosen })
    expect(await refusal(password)).toBe(WRONG_PASSWORD)
    const session = await mumble.logIn('ada', chosen, own)
    expect(session.refusal).toBeUndefined()
    expect(await mumble.withAdminClient((tool) => tool.registration(1))).toMatchObject({
      email: 'ada@example.org',
    })
    expect(JSON.stringify(server.logs)).not.toMatch(/may write|Geheimnis/)

    await server.change('deleteUser', { userId: ada.id })
    await expect.poll(() => session.isConnected).toBe(false)
    expect(await refusal(chosen, own)).toBe(NOT_REGISTERED)
  })

  test('an imported account is asked for a password, and takes over no registration of its name', async () => {
    const server = await startWithMumble(program)
    const { community, mumble, app } = server
    const permissions = [ACCESS]
    const [ada, bo] = [
      await community.user('ada', [], { permissions }),
      await community.user('bo', [], { permissions }),
    ]
    for (const name of ['ada', 'bo'])
      await mumble.withAdminClient((tool) => tool.register({ name, password: 'theirs' }))
    await waitUntilSynced(server)
    await app.db.prisma.serviceAccount.createMany({
      data: [ada, bo].map(({ id, username }) => ({ serviceId, userId: Number(id), username })),
    })

    expect(await server.drift()).toEqual([])
    expect(await server.statuses()).toEqual({ ada: 'NEEDS_PASSWORD', bo: 'NEEDS_PASSWORD' })
    const notices = await app.db.prisma.notification.count({ where: { kind: 'service_password_needed' } })
    expect(notices).toBe(2)

    const { name, password } = await server.resetPassword(ada)
    await server.revoke(bo)
    expect(await server.statuses()).toEqual({ ada_2: 'SYNCED' })
    expect(await server.groups()).toMatchObject({ Guest: ['ada_2'] })
    expect((await mumble.logIn(name, password)).refusal).toBeUndefined()
    for (const other of ['ada', 'bo']) expect((await mumble.logIn(other, 'theirs')).refusal).toBeUndefined()
  })

  test('an id that Mumble has given to somebody else is left alone', async () => {
    const server = await startWithMumble(program)
    const { mumble } = server
    const hooks = {
      ada: (user) => server.revoke(user),
      bo: () => server.change('syncServiceNicknames', { serviceId, all: true }),
      cy: () => server.change('updateServiceGroups', { serviceId, all: true }),
      di: () => server.change('validateServiceAccounts', { serviceId, all: true }),
      ed: async () => (await server.as('ed')).attempt('resetServicePassword', { serviceId }),
      flo: () => server.drift(),
    }
    for (const [name, provoke] of Object.entries(hooks)) {
      const user = await server.member(name)
      const id = await server.findRegistrationId(name)
      await mumble.withAdminClient((tool) => tool.unregister(id))
      expect(await mumble.withAdminClient((tool) => tool.register({ name, password: 'theirs' }))).toBe(id)
      const stranger = await mumble.logIn(name, 'theirs')

      await provoke(user)

      expect(await server.statuses(), name).toEqual({})
      expect(stranger.isConnected, name).toBe(true)
      expect((await mumble.logIn(name, 'theirs')).refusal, name).toBeUndefined()
      // The brake would hold the loss of every account within one hour.
      server.clock.advance(HOUR)
    }
    expect(await server.groups()).toMatchObject({ Guest: [] })

    const gus = await server.member('gus')
    const id = await server.findRegistrationId('gus')
    await mumble.withAdminClient((tool) => tool.unregister(id))
    const heir = await server.member('hal')
    expect(await server.findRegistrationId('hal')).toBe(id)
    await server.revoke(gus)
    expect((await mumble.logIn('hal', heir.password)).refusal).toBeUndefined()
  })
})
