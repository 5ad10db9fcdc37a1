import { expect, test } from 'vitest'
import { checkHealth } from '../../../plugins/mumble/health.ts'
import { loadIce } from '../../../plugins/mumble/ice/library.ts'
import { settingsSchema } from '../../../plugins/mumble/settings.ts'
import { waitUntilSynced } from '../../services/support.ts'
import { startRelay } from '../../support/mumble-relay.ts'
import { answerAs, BUILDS } from '../../support/mumble-versions.ts'
import { startMumble } from '../../support/mumble.ts'
import { describeWithProgram } from '../../support/needs.ts'
import { ACCESS, NOT_REGISTERED, serviceId, startWithMumble } from './support.ts'

const HOUR = 3_600_000

describeWithProgram('murmurd', 'outages of Mumble', (program) => {
  test('what happens while Mumble is down is caught up, and costs nobody else their account', async () => {
    const server = await startWithMumble(program)
    const { mumble, community, admin, clock } = server
    const [ada, bo] = [await server.member('ada'), await server.member('bo')]

    await mumble.stop()
    await community.group('Scouts', { members: [ada] })
    await server.revoke(bo)
    expect(await server.statuses()).toEqual({
      ada: expect.stringMatching(/^RETRYING: Mumble at .* cannot be reached/),
      bo: expect.stringMatching(/^REMOVING: Mumble at .* cannot be reached/),
    })
    expect(await server.health()).toMatchObject({ isHealthy: false })
    expect(await admin.refusal('checkServiceDrift', { serviceId, all: true })).toBe('service_unavailable')

    await mumble.start()
    clock.advance(HOUR)
    await expect.poll(server.statuses).toEqual({ ada: 'SYNCED' })
    expect(await server.groups()).toMatchObject({ Scouts: ['ada'] })
    expect((await mumble.logIn('bo', bo.password)).refusal).toBe(NOT_REGISTERED)
    expect(await server.health()).toMatchObject({ isHealthy: true })
  })

  test('a lost answer leaves no second registration, and none behind', async () => {
    const server = await startWithMumble(program)
    const { mumble, community, relay, clock } = server
    async function failToActivate(username: string) {
      const user = await community.user(username, [], { permissions: [ACCESS] })
      relay.loseAnswerTo = 'registerUser'
      expect(await (await server.as(username)).refusal('activateService', { serviceId })).toBe(
        'service_unavailable',
      )
      return user
    }
    async function catchUp() {
      clock.advance(HOUR)
      await waitUntilSynced(server)
    }

    const ada = await failToActivate('ada')
    const { password } = await server.activate(ada)
    await failToActivate('bo')
    expect(await server.registered()).toEqual(['SuperUser', 'ada', 'bo'])
    await catchUp()
    expect(await server.registered()).toEqual(['SuperUser', 'ada'])

    relay.loseAnswerTo = 'updateRegistration'
    await server.change('setServiceNameTemplate', { serviceId, template: 'Pilot {username}' })
    await catchUp()
    expect(await server.statuses()).toEqual({ Pilot_ada: 'SYNCED' })

    const client = await mumble.logIn('Pilot_ada', password)
    expect(client.refusal).toBeUndefined()
    relay.loseAnswerTo = 'kickUser'
    await server.revoke(ada)
    await expect.poll(() => client.isConnected).toBe(false)
    expect((await mumble.logIn('Pilot_ada', password)).refusal).toBeDefined()
    await catchUp()
    expect([await server.registered(), await server.statuses()]).toEqual([['SuperUser'], {}])
  })

  test('the health check notices a server that is open to guests, unless that is meant', async () => {
    const { settings } = await startMumble(program, { serverpassword: '' })
    const check = (more = {}) => checkHealth(loadIce(), settingsSchema.parse({ ...settings, ...more }))
    expect(await check()).toMatchObject({
      isHealthy: false,
      message: expect.stringMatching(/serverpassword.* It runs Mumble 1/),
    })
    expect(await check({ allowGuests: true })).toMatchObject({ isHealthy: true })
  })

  test('the health check names what is wrong', async () => {
    const mumble = await startMumble(program)
    const relay = await startRelay(mumble.settings.port)
    async function fault(settings = {}) {
      const check = await checkHealth(loadIce(), settingsSchema.parse({ ...mumble.settings, ...settings }))
      return check.isHealthy ? undefined : check.message
    }
    expect(await fault()).toBeUndefined()
    for (const secret of [undefined, 'wrong', 'may read'])
      expect(await fault({ secret })).toMatch('icesecretwrite')
    expect(await fault({ serverId: 7 })).toBe('Mumble has no virtual server 7.')

    relay.handle = answerAs(BUILDS['1.6'])
    expect(await fault({ port: relay.port, serverId: 7 })).toMatch('may have the serverId 0')
    expect(await fault({ port: relay.port, secret: 'wrong' })).toMatch('icesecretwrite')
    relay.isSilent = true
    expect(await fault({ port: relay.port, timeoutMs: 50 })).toMatch('did not answer in time')

    await mumble.withAdminClient((tool) => tool.stopVirtualServer())
    expect(await fault()).toBe("Mumble's virtual server 1 is stopped.")
    await mumble.stop()
    expect(await fault()).toMatch('cannot be reached')
  })
})
