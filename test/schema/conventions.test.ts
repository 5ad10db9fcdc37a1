import { getNamedType, isObjectType, isSpecifiedScalarType } from 'graphql'
import { expect, test } from 'vitest'
import { createSchema } from '../../server/muster.ts'
import { ANYONE, findUnguardedFields } from '../../server/platform/graphql/access.ts'
import { buildSchema } from '../../server/platform/graphql/builder.ts'

const schema = createSchema()
const roots = [schema.getQueryType(), schema.getMutationType(), schema.getSubscriptionType()]
const types = Object.values(schema.getTypeMap()).filter(({ name }) => !name.startsWith('__'))

test('every field says who may see it', () => {
  expect(findUnguardedFields(schema)).toEqual([])
})

test('a schema with a field that does not is never built', () => {
  const addUnguardedField = (builder) => {
    builder.queryField('guarded', (t) => t.int({ authScopes: ANYONE, resolve: () => 1 }))
    builder.mutationField('forgotten', (t) => t.int({ resolve: () => 1 }))
  }
  expect(() => buildSchema([addUnguardedField])).toThrow(/who may see them: Mutation\.forgotten$/)
})

test('types and root fields have descriptions', () => {
  const own = types.filter((type) => !isSpecifiedScalarType(type) && !roots.some((root) => root === type))
  const rootFields = roots.flatMap((root) => Object.values(root?.getFields() ?? {}))

  expect([...own, ...rootFields].filter(({ description }) => !description).map(({ name }) => name)).toEqual(
    [],
  )
})

test('every mutation reports expected failures as data', () => {
  const silent = Object.values(schema.getMutationType()!.getFields()).filter(({ type }) => {
    const payload = getNamedType(type)
    return !isObjectType(payload) || String(payload.getFields().errors?.type) !== '[UserError!]!'
  })
  expect(silent.map(({ name }) => name)).toEqual([])
})
