import { definePlugin, defineUserType, z } from '@muster-auth/sdk'
import { expect, test } from 'vitest'
import { PASSWORD as password, problems, startWithOutbox } from '../self-service/support.ts'
import { openTestApp } from '../support/server.ts'

const pilot = defineUserType({
  id: 'pilot',
  name: 'Pilot',
  description: 'Flies.',
  fields: z.object({ callsign: z.string().min(2), rank: z.int().default(1), motto: z.string().optional() }),
  loginField: 'callsign',
  displayName: (_user, { callsign, rank }) => `${callsign} (${rank})`,
  realName: ({ firstName, lastName }) => `${lastName}, ${firstName}`,
})
const envoy = defineUserType({
  id: 'envoy',
  name: 'Envoy',
  description: 'Visits.',
  fields: z.object({ embassy: z.string() }),
  loginField: 'email',
  displayName: () => {
    throw new Error('broken')
  },
})
const plugins = [definePlugin({ id: 'acme', userTypes: [pilot, envoy] })]
const accounts = { defaultUserType: 'acme.pilot', registration: { open: true, activation: false } }
const ada = {
  username: 'ada',
  firstName: 'Ada',
  lastName: 'Byron',
  typeFields: { callsign: 'Comet' },
  password,
}
const USER = 'user { id type typeFields displayName realName }'

test('each type has its own fields, names and login field', async () => {
  const { admin, logs, whoIs } = await startWithOutbox({ plugins, accounts })
  expect((await admin.mutate('createUser', ada, USER)).user).toMatchObject({
    type: 'acme.pilot',
    typeFields: { callsign: 'Comet', rank: 1 },
    displayName: 'Comet (1)',
    realName: 'Byron, Ada',
  })
  const bo = {
    username: 'bo',
    email: 'bo@example.org',
    type: 'acme.envoy',
    typeFields: { embassy: 'North' },
    password,
  }
  expect((await admin.mutate('createUser', bo, USER)).user.displayName).toBe('bo')
  expect(logs).toContainEqual(expect.objectContaining({ userType: 'acme.envoy' }))
  expect([await whoIs(' COMET'), await whoIs('ada'), await whoIs(bo.email), await whoIs('bo')]).toEqual([
    'ada',
    undefined,
    'bo',
    undefined,
  ])

  const faults = async (input) => problems(await admin.attempt('createUser', { username: 'cy', ...input }))
  expect(await faults({ typeFields: { callsign: 'x', rank: 'high' } })).toEqual([
    'typeFields.callsign: invalid',
    'typeFields.rank: invalid',
  ])
  expect(await faults({ typeFields: { callsign: '   ' } })).toEqual(['typeFields.callsign: blank'])
  expect(await faults({ typeFields: { callsign: 'comet' } })).toEqual(['typeFields: login_field_unique'])
  expect(await faults({ typeFields: { callsign: 'bo' } })).toEqual(['typeFields: login_field_unique'])
  expect(await faults({ username: 'comet', type: 'standard' })).toEqual(['username: username_unique'])
  expect(await faults({ type: 'acme.ghost' })).toEqual(['type: unknown_user_type'])
})

test('people register as, and edit the fields of, only the types that are open', async () => {
  const { admin, anonymous, as } = await startWithOutbox({ plugins, accounts })
  const guest = anonymous()
  expect((await guest.query('{ userTypes { id isDefault fieldsSchema } }')).userTypes).toMatchObject([
    { id: 'acme.pilot', isDefault: true, fieldsSchema: { required: ['callsign'] } },
  ])
  expect(await guest.refusal('register', { ...ada, type: 'acme.envoy' })).toBe('unknown_user_type')
  await guest.mutate('register', { ...ada, typeFields: { callsign: 'Comet', motto: 'Up' } })

  const member = await as('ada')
  const { user } = await member.mutate('updateProfile', { typeFields: { rank: 2, motto: null } }, USER)
  expect(user.typeFields).toEqual({ callsign: 'Comet', rank: 2 })
  await admin.mutate('updateUser', { userId: user.id, type: 'acme.envoy', typeFields: { embassy: 'North' } })
  expect(await member.refusal('updateProfile', { typeFields: { embassy: 'South' } })).toBe('beyond_authority')
})

test('turning a type off harms none of its users, and turning it on again finds them as they were', async () => {
  const first = await startWithOutbox({ plugins, accounts })
  const { user } = await first.admin.mutate('createUser', ada, USER)
  await first.stop()

  const { admin, whoIs, stop, databaseUrl } = await startWithOutbox({}, { databaseUrl: first.databaseUrl })
  expect([await whoIs('comet'), await whoIs('ada')]).toEqual(['ada', 'ada'])
  expect((await admin.mutate('updateUser', { userId: user.id, language: 'en' }, USER)).user).toEqual({
    ...user,
    displayName: 'ada',
    realName: 'Ada Byron',
  })
  await stop()

  const again = await startWithOutbox({ plugins, accounts }, { databaseUrl })
  expect(await again.admin.query(`{ ${USER.replace('user', 'user(username: "ada")')} }`)).toEqual({ user })
})

test('a login field that the type does not have stops the start', async () => {
  const faulty = definePlugin({ id: 'acme', userTypes: [{ ...pilot, loginField: 'badge' }] })
  await expect(openTestApp({ config: { plugins: [faulty] } })).rejects.toThrow(
    'The login field "badge" of the user type "acme.pilot"',
  )
})
