import { getNamedType, isInputObjectType } from 'graphql'
import { expect, test } from 'vitest'
import { UNRECORDED_MUTATIONS } from '../../server/audit-log/mutations.ts'
import { LOGGED_INPUT_FIELDS, redactInput } from '../../server/audit-log/redact.ts'
import { createSchema } from '../../server/muster.ts'

const schema = createSchema()
const mutations = schema.getMutationType()!.getFields()
const inputTypes = Object.values(schema.getTypeMap()).filter(isInputObjectType)
const redacted = (type: string, input: object) => redactInput(input, schema.getType(type) as any)

test('of all the inputs in the schema, only the listed fields keep a secret that is put into them', () => {
  const secret = 'muster_S3cret'
  const keeping = inputTypes.flatMap((type) =>
    Object.values(type.getFields())
      .filter((field) => ['String', 'JSON', 'ID', 'Int', 'Float'].includes(getNamedType(field.type).name))
      .filter(({ name }) => JSON.stringify(redacted(type.name, { [name]: secret })).includes(secret))
      .map(({ name }) => `${type.name}.${name}`),
  )
  const listed = Object.entries(LOGGED_INPUT_FIELDS).flatMap(([type, names]) =>
    names.map((name) => `${type}.${name}`),
  )

  expect(keeping.toSorted()).toEqual(listed.toSorted())
  expect(keeping.filter((field) => /\..*(password|secret|token|credential|url|hash)/i.test(field))).toEqual(
    [],
  )
})

test('nested input is redacted by its own type, and a filter’s settings by their keys', () => {
  const corporation = { id: '98000001', name: 'Home' }
  expect(redacted('CreateCharacterInput', { corporation, alliance: null, ownerHash: 'x' })).toEqual({
    corporation,
    alliance: null,
    ownerHash: '[redacted]',
  })
  expect(redacted('CreateFilterInput', { config: { ids: ['1'], sites: [{ apiKey: 'x' }] } })).toEqual({
    config: { ids: ['1'], sites: [{ apiKey: '[redacted]' }] },
  })
})

test('every list of users is kept', () => {
  const types = inputTypes.filter((type) => type.getFields().userIds)
  expect(types).not.toEqual([])
  for (const { name } of types) expect(redacted(name, { userIds: ['7'] }), name).toEqual({ userIds: ['7'] })
})

test('what goes unrecorded exists, and cannot be aimed at another user', () => {
  const inputsOf = (name: string) =>
    mutations[name]!.args.flatMap(({ type }) => Object.keys((getNamedType(type) as any).getFields()))

  expect([...UNRECORDED_MUTATIONS].filter((name) => !mutations[name])).toEqual([])
  expect(
    [...UNRECORDED_MUTATIONS].filter((name) => inputsOf(name).some((key) => /^userIds?$/.test(key))),
  ).toEqual([])
})
