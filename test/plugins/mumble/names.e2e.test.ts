import fc from 'fast-check'
import { expect, test } from 'vitest'
import { cleanName } from '../../../plugins/mumble/names.ts'
import { waitUntilSynced } from '../../services/support.ts'
import { startMumble } from '../../support/mumble.ts'
import { describeWithProgram } from '../../support/needs.ts'
import { ACCESS, serviceId, startWithMumble } from './support.ts'

describeWithProgram('murmurd', 'names on Mumble', (program) => {
  test('Mumble accepts any name once it is cleaned', async () => {
    const mumble = await startMumble(program)
    const characters = fc.oneof(
      fc.nat(0x7f),
      fc.nat(0x4ff),
      fc.constantFrom(0x4e2d, 0x1d400, 0x1f680, 0x200b),
    )
    const names = fc.array(characters, { maxLength: 12 }).map((codes) => String.fromCodePoint(...codes))
    await mumble.withAdminClient(async (tool) => {
      for (const [index, name] of fc.sample(names, { seed: 1, numRuns: 60 }).entries()) {
        expect(await tool.register({ name: `${index}.${cleanName(name, '')}` }), name).toBe(index + 1)
      }
    })
  })

  test('a name that is taken gets a number, and a rename keeps the password', async () => {
    const server = await startWithMumble(program)
    const { mumble, community } = server
    await mumble.withAdminClient((tool) => tool.register({ name: 'ADA_ONEIL', password: 'theirs' }))
    const superUser = await mumble.withAdminClient((tool) => tool.registration(0))
    const ada = await server.member('ada', "Ada O'Neil")
    await server.member('bo', 'superuser')
    const twins = [] as any[]
    for (const name of ['Twin!', 'Twin?', 'Twin*']) {
      const twin = await community.user(`twin${twins.length}`, ['home'], { permissions: [ACCESS] })
      await server.change('updateCharacter', { id: twin.characterIds[0], name })
      twins.push(twin)
    }
    const given = await Promise.all(twins.map(server.activate))
    expect(given.map(({ name }) => name).toSorted()).toEqual(['Twin', 'Twin_2', 'Twin_3'])
    expect((await server.registered()).slice(0, 4)).toEqual([
      'SuperUser',
      'ADA_ONEIL',
      'Ada_ONeil_2',
      'superuser_2',
    ])
    expect(await server.drift()).toEqual([])

    await server.change('setServiceNameTemplate', { serviceId, template: '[{corpTicker}] {characterName}' })
    expect((await mumble.logIn('[HOME]_Ada_ONeil', ada.password)).refusal).toBeUndefined()
    expect(await server.statuses()).toMatchObject({ '[HOME]_Ada_ONeil': 'SYNCED', '[HOME]_Twin_3': 'SYNCED' })

    await mumble.withAdminClient((tool) => tool.update(2, { name: 'Admiral' }))
    expect(await server.drift()).toEqual([
      '[HOME]_Ada_ONeil NICKNAME: "Admiral" should be "[HOME]_Ada_ONeil".',
    ])
    expect((await server.registered()).slice(0, 3)).toEqual(['SuperUser', 'ADA_ONEIL', '[HOME]_Ada_ONeil'])
    expect(await mumble.withAdminClient((tool) => tool.registration(0))).toEqual(superUser)
    expect((await mumble.logIn('ADA_ONEIL', 'theirs')).refusal).toBeUndefined()
  })

  test("a server's own rule for names can allow more, and what it forbids is named", async () => {
    const server = await startWithMumble(program, { extraNameCharacters: " '" }, { username: "[A-Za-z ']+" })
    const ada = await server.member('ada', "Ada O'Neil")
    expect((await server.mumble.logIn("Ada O'Neil", ada.password)).refusal).toBeUndefined()

    await server.community.user('r2d2', [], { permissions: [ACCESS] })
    const { errors } = await (await server.as('r2d2')).attempt('activateService', { serviceId })
    expect(errors).toMatchObject([
      { code: 'service_refused', message: 'Mumble refused: The name "r2d2" is not allowed on this server.' },
    ])
    await waitUntilSynced(server)
    expect(await server.statuses()).toEqual({ "Ada O'Neil": 'SYNCED' })
  })
})
