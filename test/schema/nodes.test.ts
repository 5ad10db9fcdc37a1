// test/access/table/nodes.ts says who may look up each type.
import { isObjectType } from 'graphql'
import { expect, test } from 'vitest'
import { createSchema } from '../../server/muster.ts'
import { createCommunityBuilder } from '../support/community.ts'
import { startServer } from '../support/server.ts'

const FIXED_LIST = 'It comes from the configuration, and its short list is fetched whole.'

const NOT_NODES = {
  AuditLogName: 'Its id is that of another object, and its name is as it was at the time.',
  AuditLogTarget: 'Its id is that of another object, and its name is as it was at the time.',
  EveEntry: 'The id is EVE’s own.',
  EveSkillLevel: 'The id is EVE’s own.',
  EveTitle: 'The id is EVE’s own.',
  FilterKind: FIXED_LIST,
  LoginBackend: FIXED_LIST,
  MenuEntry: FIXED_LIST,
  Plugin: FIXED_LIST,
  UserType: FIXED_LIST,
  Session: 'A store finds sessions by their secret or by their user, and not by their id.',
}

test('every type with an id is a node, or is listed with the reason why it is not', () => {
  const others = Object.values(createSchema().getTypeMap())
    .filter(isObjectType)
    .filter((type) => 'id' in type.getFields() && !type.getInterfaces().some(({ name }) => name === 'Node'))
  expect(
    others.map(({ name }) => name).toSorted(),
    'Call declareNode beside the type, or add the type to NOT_NODES',
  ).toEqual(Object.keys(NOT_NODES).toSorted())
})

const NODE = 'query ($nodeId: ID!) { node(nodeId: $nodeId) { __typename nodeId } }'

test('objects with the same id are told apart, and a hidden one looks like one that does not exist', async () => {
  const server = await startServer()
  const community = createCommunityBuilder(server)
  await community.user('ada', ['home'])
  await community.smartGroup(await community.group('Vault'), [
    await community.filter('alliance', { ids: ['1'] }),
  ])
  const ada = await server.as('ada')

  for (const type of ['User', 'Group', 'SmartGroup', 'State', 'Filter', 'AuditLogEntry']) {
    const nodeId = `${type}:1`
    expect(await server.admin.query(NODE, { nodeId })).toEqual({ node: { __typename: type, nodeId } })
    expect(await ada.query(NODE, { nodeId })).toEqual({ node: null })
    expect(await server.anonymous().errorCodes(NODE, { nodeId })).toEqual(['unauthenticated'])
  }
  const tooLarge = '9'.repeat(30)
  for (const nodeId of [
    '',
    '1',
    'User:',
    'User:01',
    'User:99',
    'Query:1',
    'constructor:1',
    `AuditLogEntry:${tooLarge}`,
  ])
    expect(await server.admin.query(NODE, { nodeId }), nodeId).toEqual({ node: null })

  // Relations load through fragments, and the fields of a node keep their own rules.
  const selection = `{ ...Identity ... on Group { name } ... on User { mainCharacter { corporation { nodeId } } groups { name } } }`
  expect(
    await ada.query(`{ node(nodeId: "User:2") ${selection} } fragment Identity on Node { nodeId }`),
  ).toEqual({
    node: {
      nodeId: 'User:2',
      mainCharacter: { corporation: { nodeId: 'Organization:98000001' } },
      groups: [],
    },
  })
  const { id } = await community.group('Open', { isInternal: false })
  expect(await ada.errorCodes(`{ node(nodeId: "Group:${id}") { ... on Group { permissions } } }`)).toEqual([
    'forbidden',
  ])
})

test('fragments on Node count towards the cost, before a query runs and while it does', async () => {
  const server = await startServer({ config: { limits: { queryCost: 60 } } })
  const community = createCommunityBuilder(server)
  const { errors } = await server.admin.request(`
    { node(nodeId: "State:1") { ...Outer } }
    fragment Outer on Node { ... on Node { ... on State { users(first: 100) { nodes { ... on Node { nodeId } } } } } }`)
  expect(errors[0].extensions).toMatchObject({ code: 'query_too_costly', actual: 202 })

  // The estimate supposes five characters. There are twelve, with six fields each.
  await community.users({ ada: Array.from({ length: 12 }, () => 'home' as const) })
  const fields = '... on Node { a: nodeId b: nodeId c: nodeId ... on Character { id name d: name } }'
  const answer = await server.admin.request(`{ user(id: 2) { characters { ${fields} } } }`)
  expect(answer.errors).toMatchObject([
    { path: ['user', 'characters'], extensions: { code: 'query_too_costly' } },
  ])
})
