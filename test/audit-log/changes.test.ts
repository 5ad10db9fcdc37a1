import { defineFilter, definePlugin, z } from '@muster-auth/sdk'
import { expect, test } from 'vitest'
import { directory } from '../login/directory.ts'
import { createCommunityBuilder, HOME } from '../support/community.ts'
import { startServer, type TestServer } from '../support/server.ts'
import { entries, lines, storedText } from './support.ts'

const CHANGES = 'changes { target { name } field before after names { name } }'

const toLine = ({ target, field, before, after, names }) =>
  [`${target.name} ${field}: ${JSON.stringify(before)} → ${JSON.stringify(after)}`]
    .concat(names.map(({ name }) => name))
    .join(', ')

/** Runs a mutation, and returns the changes of its entry, each as one line. */
async function changesOf(server: TestServer, mutation: string, input: object): Promise<string[]> {
  await server.admin.mutate(mutation, input)
  return (await entries(server, CHANGES)).at(-1).changes.map(toLine)
}

test('saving rules records each changed setting, with names, and keeps the input readable', async () => {
  const server = await startServer()
  const community = createCommunityBuilder(server)
  const [member, ally] = [await community.state('Member', 10), await community.state('Ally', 5)]
  const filter = await community.filter('state', { ids: [member.id] }, { name: 'Ours' })
  const group = await community.smartGroup('Fleet', [filter])
  const opposite = { operator: 'any', terms: [filter.id], negate: true }
  const input = {
    smartGroup: { groupId: group.id, name: 'Navy', filterIds: ['notOurs'], allowGrace: true },
    filters: [
      { id: filter.id, name: 'Ours', graceDays: 2, config: { ids: [ally.id], negate: true } },
      { key: 'notOurs', name: 'Theirs', kind: 'filters.expression', config: opposite },
    ],
  }

  expect(await changesOf(server, 'saveRules', input)).toEqual([
    'Ours graceDays: 5 → 2',
    `Ours config.ids: ["${member.id}"] → ["${ally.id}"], Member, Ally`,
    'Ours config.negate: null → true',
    'Navy name: "Fleet" → "Navy"',
    'Navy filterIds: ["1"] → ["2"], Ours, Theirs',
    'Navy allowGrace: false → true',
    'Theirs name: null → "Theirs"',
    'Theirs kind: null → "filters.expression"',
    'Theirs graceDays: null → 5',
    'Theirs config.terms: null → ["1"], Ours',
    'Theirs config.negate: null → true',
    'Theirs config.operator: null → "any"',
  ])
  expect(await entries(server, 'input', 'targetType: FILTER, targetId: 2')).toEqual([{ input }])
  expect(await changesOf(server, 'deleteSmartGroup', { id: group.id })).toContain(
    'Navy isSmart: true → false',
  )
  expect(await changesOf(server, 'deleteFilter', { id: '2' })).toContain(
    'Theirs config.operator: "any" → null',
  )
})

test('edits of states, groups and rights are recorded with their side effects', async () => {
  const server = await startServer()
  const community = createCommunityBuilder(server)
  const ada = await community.user('ada', ['home'], { firstName: 'Augusta' })
  const state = await community.state('Member', 10, { permissions: ['groups.request'] })
  const officers = await community.group('Officers')
  const { id } = await community.group('Fleet', { leaderGroupIds: [officers.id] })
  const expectChanges = async (mutation: string, input: object, ...expected: string[]) =>
    expect(await changesOf(server, mutation, input)).toEqual(expected)

  await expectChanges(
    'updateState',
    { id: state.id, priority: 10, allianceIds: [HOME.id] },
    `Member allianceIds: [] → ["${HOME.id}"], Home Alliance`,
  )
  await expectChanges(
    'updateGroup',
    { id, isOpen: true, stateIds: [state.id], leaderIds: [ada.id] },
    'Fleet isOpen: false → true',
    `Fleet stateIds: [] → ["${state.id}"], Member`,
    `Fleet leaderIds: [] → ["${ada.id}"], ada`,
  )
  await expectChanges('updateGroup', { id, isOpen: true })
  const permissions = ['users.view']
  await expectChanges(
    'setStatePermissions',
    { stateId: state.id, permissions },
    'Member permissions: ["groups.request"] → ["users.view"]',
  )
  await expectChanges(
    'setGroupPermissions',
    { groupId: id, permissions },
    'Fleet permissions: [] → ["users.view"]',
  )
  await expectChanges(
    'setUserPermissions',
    { userId: ada.id, permissions },
    'ada permissions: [] → ["users.view"]',
  )
  await expectChanges(
    'updateUser',
    { userId: ada.id, isStaff: true, lastName: 'King' },
    'ada isStaff: false → true',
  )
  await expectChanges(
    'createUser',
    { username: 'bob', password: 'a long way round', isSuperuser: true },
    'bob isSuperuser: false → true',
  )
  expect(await changesOf(server, 'deleteGroup', { id: officers.id })).toEqual(
    expect.arrayContaining([
      'Officers name: "Officers" → null',
      `Fleet leaderGroupIds: ["${officers.id}"] → [], Officers`,
    ]),
  )
  await expectChanges(
    'deleteUser',
    { userId: ada.id },
    `Fleet leaderIds: ["${ada.id}"] → [], ada`,
    'ada isStaff: true → false',
    'ada permissions: ["users.view"] → []',
  )
  expect(await storedText(server)).not.toMatch(/Augusta|King/)
})

test('concurrent edits each have their own change, which starts where the one before ended', async () => {
  const server = await startServer()
  const { id } = await createCommunityBuilder(server).state('Member', 10)
  const priorities = [11, 12, 13, 14, 15, 16]
  await Promise.all(priorities.map((priority) => server.admin.mutate('updateState', { id, priority })))

  const edits = await entries(server, `input ${CHANGES}`, 'actions: ["updateState"]')
  for (const { input, changes } of edits) expect(changes).toMatchObject([{ after: input.priority }])
  const next = new Map(edits.map(({ changes: [{ before, after }] }) => [before, after]))
  const { state } = await server.admin.query(`{ state(id: ${id}) { priority } }`)
  expect(priorities.reduce((priority) => next.get(priority), 10)).toBe(state.priority)
})

test('each mutation of one request has its own changes, and a refused one has none', async () => {
  const server = await startServer()
  await server.admin.query(`mutation {
    a: createState(input: { name: "Member", priority: 10 }) { errors { code } }
    b: createFilter(input: { name: "Lost", kind: "filters.state", config: { ids: [99] } }) { errors { code } }
    c: updateState(input: { id: 2, name: "Pilot" }) { errors { code } }
  }`)

  expect(await lines(server, 'outcome changes { field }')).toEqual([
    'SUCCEEDED name priority isPublic',
    'REFUSED',
    'SUCCEEDED name',
  ])
})

test('a sync that fails halfway keeps the changes that it made', async () => {
  const people: any = { ada: {}, bob: {} }
  const server = await startServer({ config: { plugins: [directory('staff', people).plugin] } })
  for (const username of ['ada', 'bob']) {
    await server.admin.mutate('populateUser', { backend: 'staff', username })
    people[username].isStaff = true
  }
  await server.app.db.query(
    `ALTER TABLE users ADD CONSTRAINT fault CHECK (username <> 'bob' OR NOT is_staff)`,
  )
  expect(await server.admin.refusal('syncBackend', { backend: 'staff' })).toBe('internal_error')
  await server.app.db.query('ALTER TABLE users DROP CONSTRAINT fault')

  const [entry] = await entries(server, CHANGES, 'outcomes: [FAILED]')
  expect(entry.changes.map(toLine)).toEqual(['ada isStaff: false → true'])
})

test("the secrets in the settings of a plugin's filter stay out, though their change is recorded", async () => {
  const vault = defineFilter({
    id: 'vault',
    name: 'Vault',
    description: 'Has secrets.',
    config: z.object({
      atLeast: z.int(),
      apiKey: z.string(),
      hook: z.url(),
      doors: z.array(z.object({ pin: z.string().meta({ writeOnly: true }) })),
    }),
    needs: [],
    auditFilter: () => new Map(),
  })
  const server = await startServer({ config: { plugins: [definePlugin({ id: 'acme', filters: [vault] })] } })
  const settings = (atLeast: number) => {
    const secret = `hunter${atLeast}`
    return {
      atLeast,
      apiKey: secret,
      hook: `https://example.org/${secret}`,
      doors: [{ pin: secret }],
      old: secret,
    }
  }
  const { id } = await createCommunityBuilder(server).filter('acme.vault', settings(1), { name: 'Vault' })

  expect(await changesOf(server, 'updateFilter', { id, config: settings(2) })).toEqual([
    ...['old', 'hook', 'doors', 'apiKey'].map((key) => `Vault config.${key}: "[redacted]" → "[redacted]"`),
    'Vault config.atLeast: 1 → 2',
  ])
  await server.admin.mutate('saveRules', { filters: [{ id, config: settings(3) }] })
  expect((await entries(server, 'input')).at(-1).input.filters[0].config.atLeast).toBe(3)
  await server.admin.refusal('createFilter', { name: 'Typo', kind: 'acme.valt', config: settings(4) })
  await server.app.db.query(`UPDATE filters SET kind = 'gone.vault'`)
  expect(await changesOf(server, 'deleteFilter', { id })).toContain('Vault config: "[redacted]" → null')
  expect(await storedText(server)).not.toContain('hunter')
})

test('an entry without stored changes, as version 0.1.0 wrote it, still shows', async () => {
  const server = await startServer()
  await server.app.db.query(
    `INSERT INTO audit_log (created_at, action, outcome, actor_name) VALUES (now(), 'saveRules', 'succeeded', 'root')`,
  )
  expect(await entries(server, `action ${CHANGES}`)).toEqual([{ action: 'saveRules', changes: [] }])
})
