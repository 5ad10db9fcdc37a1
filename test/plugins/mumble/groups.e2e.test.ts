import { expect, test } from 'vitest'
import { waitUntilSynced } from '../../services/support.ts'
import { AT } from '../../support/community.ts'
import { ENTER } from '../../support/mumble.ts'
import { describeWithProgram } from '../../support/needs.ts'
import { group, rule, serviceId, startWithMumble } from './support.ts'

const DENY_ALL = rule('all', { allow: 0, deny: ENTER })
const named = (acl, name: string) => acl.groups.find((each) => each.name === name)

describeWithProgram('murmurd', 'groups on Mumble', (program) => {
  test('a group that is named after a corporation claims no rule', async () => {
    const server = await startWithMumble(program)
    const ada = await server.member('ada')
    await server.editAcl(0, (acl) => void acl.rules.push(rule('Corp-Home-Corp')))
    await server.change('createCharacter', { id: '91000001', name: 'Ada', ...AT.home, ownerId: ada.id })
    const { state } = await server.community.read(ada, 'state { id }')
    await server.change('createOrganizationGroupRule', { kind: 'CORPORATION', stateIds: [state.id] })
    expect(await server.groups()).toEqual({ admin: [], Guest: ['Ada'], 'Corp-Home-Corp-2': ['Ada'] })
  })

  test('groups changed by hand are repaired, and what Muster does not manage survives', async () => {
    const server = await startWithMumble(program)
    const { community, mumble, relay } = server
    const [ada, bo, cy] = [await server.member('ada'), await server.member('bo'), await server.member('cy')]
    await mumble.withAdminClient((tool) => tool.register({ name: 'bot' }))
    const [adaId, boId, cyId, botId] = [1, 2, 3, 4]
    await community.group('Scouts', { members: [ada, cy] })
    await community.group('Deep Miners', { members: [bo] })
    await waitUntilSynced(server)
    await server.editAcl(0, (acl) => {
      Object.assign(named(acl, 'Scouts'), { added: [boId, cyId, botId], removed: [cyId] })
      acl.groups = [
        ...acl.groups.filter(({ name }) => name !== 'Deep-Miners'),
        group('singers', [adaId], [boId]),
      ]
      acl.rules.push(rule('singers', { appliesBelow: false }), rule('', { userId: adaId, deny: 8 }))
    })
    const before = await mumble.withAdminClient((tool) => tool.acl(0))
    const findings = [
      'ada GROUPS: Missing: Scouts.',
      'bo GROUPS: Missing: Deep Miners. Extra: Scouts.',
      'cy GROUPS: Missing: Scouts.',
    ]
    const writes = () => relay.operations.splice(0).filter((name) => !/^(get|ice_)/.test(name))
    writes()

    expect(await server.drift(true)).toEqual(findings)
    expect(writes()).toEqual([])
    expect(await server.drift()).toEqual(findings)
    expect(writes()).toEqual(['setACL'])

    expect(await server.groups()).toEqual({
      admin: [],
      Guest: ['ada', 'bo', 'cy'],
      Scouts: ['ada', 'bot', 'cy'],
      'Deep-Miners': ['bo'],
      singers: ['ada'],
    })
    const after = await mumble.withAdminClient((tool) => tool.acl(0))
    expect([after.rules, named(after, 'singers')]).toEqual([before.rules, named(before, 'singers')])
    expect(await server.drift()).toEqual([])
    await server.change('updateServiceGroups', { serviceId, all: true })
    await server.change('syncServiceNicknames', { serviceId, all: true })
    expect(writes()).toEqual([])
  })

  test('a renamed group keeps its channels, even if the rename is cut short, and a deleted one loses them', async () => {
    const server = await startWithMumble(program)
    const { community, mumble, relay, clock } = server
    const [ada, bo] = [await server.member('ada'), await server.member('bo')]
    const hideout = await mumble.withAdminClient((tool) => tool.addChannel('Hideout'))
    const cellar = await mumble.withAdminClient((tool) => tool.addChannel('Cellar', hideout))
    const scouts = await community.group('Scouts', { members: [ada] })
    await waitUntilSynced(server)
    await server.editAcl(hideout, (acl) => acl.rules.push(DENY_ALL, rule('Scouts'), rule('Scouts-of-old')))
    await server.editAcl(cellar, (acl) => {
      acl.rules.push(rule('!~Scouts', { allow: 0, deny: 8 }))
      acl.groups.push(group('Scouts', [], [1]))
    })
    const [adas, bos] = [await mumble.logIn('ada', ada.password), await mumble.logIn('bo', bo.password)]
    const doors = () =>
      mumble.withAdminClient(async ({ mayEnter }) => [
        await mayEnter(adas.session, hideout),
        await mayEnter(adas.session, cellar),
        await mayEnter(bos.session, hideout),
      ])
    expect(await doors()).toEqual([true, false, false])

    relay.loseAnswerTo = 'setACL'
    await server.change('updateGroup', { id: scouts.id, name: 'Path Finders' })
    expect((await server.statuses()).ada).toMatch(/^RETRYING/)
    clock.advance(1000)
    await waitUntilSynced(server)
    expect(await doors()).toEqual([true, false, false])
    expect(await server.groups()).toEqual({ admin: [], Guest: ['ada', 'bo'], 'Path-Finders': ['ada'] })
    expect(await mumble.withAdminClient(async ({ acl }) => [await acl(hideout), await acl(cellar)])).toEqual([
      { inherits: true, rules: [DENY_ALL, rule('Path-Finders'), rule('Scouts-of-old')], groups: [] },
      {
        inherits: true,
        rules: [rule('!~Path-Finders', { allow: 0, deny: 8 })],
        groups: [group('Path-Finders', [], [1])],
      },
    ])

    await server.change('deleteGroup', { id: scouts.id })
    expect(await doors()).toEqual([false, false, false])
    expect(await server.groups()).toEqual({ admin: [], Guest: ['ada', 'bo'] })
  })

  test("no name opens a group that is somebody else's, least of all admin", async () => {
    const server = await startWithMumble(program)
    const { community, mumble } = server
    const [ada] = [await server.member('ada'), await server.member('bo')]
    await mumble.withAdminClient((tool) => tool.register({ name: 'bot' }))
    await server.editAcl(0, (acl) => acl.groups.push(group('Mods', [2]), group('Ready'), group('Waiting')))
    const made: Record<string, any> = {}
    for (const name of ['admin', 'all', 'Mods', 'Ready', 'Fleet A', 'Fleet-A', 'Old Guard', 'Shared']) {
      made[name] = await community.group(name, { members: [ada] })
      await waitUntilSynced(server)
    }
    expect(await server.groups()).toEqual({
      admin: [],
      Guest: ['ada', 'bo'],
      Mods: ['bo'],
      Waiting: [],
      ...Object.fromEntries(
        ['admin-2', 'all-2', 'Mods-2', 'Ready', 'Fleet-A', 'Fleet-A-2', 'Old-Guard', 'Shared'].map((name) => [
          name,
          ['ada'],
        ]),
      ),
    })
    expect(await server.drift()).toEqual([])

    await server.editAcl(0, (acl) => {
      named(acl, 'Shared').added.push(3)
      named(acl, 'Old-Guard').added.push(2)
    })
    await server.change('reserveGroupName', { name: 'old-guard', reason: 'Run by hand' })
    await server.change('deleteGroup', { id: made.Shared.id })
    await server.change('updateGroup', { id: made.Ready.id, name: 'Waiting' })
    expect(await server.groups()).toMatchObject({
      'Old-Guard': ['ada', 'bo'],
      'Old-Guard-2': ['ada'],
      Shared: ['bot'],
      Waiting: [],
      'Waiting-2': ['ada'],
    })
    expect(await server.drift()).toEqual([])
  })
})
