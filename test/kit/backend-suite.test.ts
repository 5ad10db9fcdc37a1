import { randomUUID } from 'node:crypto'
import { Refusal, z } from '@muster-auth/sdk'
import { checkBackend } from '@muster-auth/sdk/testing'
import { expect, test } from 'vitest'
import { getViolations, createFakeRedirectSite } from './support.ts'

const ADA = { externalId: '7', username: 'ada' }
const credentials = { identifier: 'ada', password: "ada's password" }

/** A sound backend, and what is behind it. */
function badge() {
  const site = createFakeRedirectSite<typeof ADA>()
  const system = { isDown: false }
  function find(isFound: boolean) {
    if (system.isDown) throw new Error('Down')
    return isFound ? ADA : null
  }
  const backend = {
    id: 'badge',
    credentials: z.object({ identifier: z.string(), password: z.string() }),
    authenticate: ({ identifier, password }) =>
      find(identifier.toLowerCase() === 'ada' && password === credentials.password),
    getUser: ({ externalId }) => find(externalId === '7'),
    findUser: (name) => find(name === 'ada'),
    redirect: { begin: site.begin, complete: (parameters) => find(site.codes.has(parameters.get('code'))) },
  }
  const options = {
    credentials,
    authorize: (url) => site.authorize(url, ADA),
    outage: () => (system.isDown = true),
  }
  return { ...backend, backend, options, system }
}

type Fault = (parts: ReturnType<typeof badge>) => object

function check(fault: Fault, more = {}) {
  const parts = badge()
  return checkBackend({ ...parts.backend, ...fault(parts) }, { ...parts.options, ...more })
}

/** Changes what `authenticate` answers. */
const answering =
  (change: (answer: typeof ADA | null, given: typeof credentials, context: any) => unknown): Fault =>
  ({ authenticate }) => ({ authenticate: (given, context) => change(authenticate(given), given, context) })

const beginning =
  (change: (flow: any) => object): Fault =>
  ({ redirect }) => ({
    redirect: { ...redirect, begin: (flow) => redirect.begin({ ...flow, ...change(flow) }) },
  })

function refuse(): never {
  throw new Refusal({ code: 'no', message: 'No.' })
}

test.for<[string, string, Fault]>([
  ['knows-its-people', 'null to a right login', answering(() => null)],
  ['knows-its-people', 'externalId', answering((found) => found && { ...found, externalId: 7 })],
  [
    'stable-id',
    'and then authenticate gave',
    answering((found) => found && { ...found, externalId: randomUUID() }),
  ],
  [
    'stable-id',
    "as 'ADA' gave '7ADA'",
    answering((found, { identifier }) =>
      found && identifier !== 'ada' ? { ...found, externalId: `7${identifier}` } : found,
    ),
  ],
  [
    'stable-group-ids',
    'and then authenticate gave',
    answering(
      (answer) =>
        answer && { ...answer, groups: ['Crew'], groupDetails: [{ name: 'Crew', externalId: randomUUID() }] },
    ),
  ],
  [
    'stable-group-ids',
    'the same externalId',
    answering(
      (answer) =>
        answer && {
          ...answer,
          groups: ['A', 'B'],
          groupDetails: ['A', 'B'].map((name) => ({ name, externalId: '1' })),
        },
    ),
  ],
  ['reports-owned-emails', 'authenticate gave undefined', () => ({ ownsEmails: true })],
  ['stable-id', 'getUser gave undefined', ({ getUser }) => ({ getUser: (link) => getUser(link) && null })],
  [
    'refuses-wrong-credentials',
    'must answer null',
    answering((found, { identifier, password }) => (identifier === 'ada' && password ? ADA : found)),
  ],
  [
    'refuses-wrong-credentials',
    'threw Error: No.',
    answering((found, { password }) => (password && password !== credentials.password ? refuse() : found)),
  ],
  [
    'refuses-wrong-credentials',
    'cut short',
    answering((found, { password }) => (password === credentials.password.slice(0, -1) ? ADA : found)),
  ],
  [
    'refuses-wrong-credentials',
    'runs on',
    ({ authenticate }) => ({
      authenticate: (given) => authenticate({ ...given, password: given.password.slice(0, 14) }),
    }),
  ],
  [
    'refuses-empty-password',
    'With an empty password',
    answering((found, { password }) => (password ? found : ADA)),
  ],
  [
    'refuses-strangers',
    'findUser answered undefined',
    ({ findUser }) => ({ findUser: (name) => findUser(name) ?? undefined }),
  ],
  [
    'refuses-strangers',
    'authenticate answered',
    ({ authenticate }) => ({
      authenticate: (given) => authenticate({ ...given, identifier: 'ada' }),
    }),
  ],
  [
    'throws-in-an-outage',
    'getUser says no',
    ({ system }) => ({ getUser: () => (system.isDown ? null : ADA) }),
  ],
  [
    'throws-in-an-outage',
    'findUser says no',
    ({ system, findUser }) => ({
      findUser: (name) => (system.isDown ? refuse() : findUser(name)),
    }),
  ],
  [
    'keeps-no-password',
    'The password is in',
    answering((found, given) => found && { ...found, attributes: given }),
  ],
  [
    'keeps-no-password',
    'The password is in',
    answering((found, given, { log }) => (log.debug('Asked', given), found)),
  ],
  ['safe-redirect', "the flow's secret", beginning(({ secret }) => ({ state: secret }))],
  [
    'safe-redirect',
    "not to the flow's callbackUrl",
    beginning(() => ({ callbackUrl: 'https://site.invalid/home' })),
  ],
  [
    'refuses-forgeries',
    'invented other parameters',
    ({ redirect }) => ({
      redirect: {
        ...redirect,
        complete: (given) => redirect.complete(given) ?? (given.has('code') ? ADA : null),
      },
    }),
  ],
])('a backend breaks %s: %s', async ([rule, how, fault]) => {
  expect(await getViolations(check(fault))).toEqual({ [rule]: expect.stringContaining(how) })
})

test('a sound backend passes, and so does one that says that it takes empty passwords', async () => {
  expect(await getViolations(check(() => ({})))).toEqual({})
  const lenient = answering((found, { password }) => (password ? found : ADA))
  expect(await getViolations(check((parts) => ({ ...lenient(parts), permitEmptyPassword: true })))).toEqual(
    {},
  )
})

test('other credentials need wrong ones to be given, and the suite says what it lacks', async () => {
  const pin = { id: 'pin', credentials: z.object({ pin: z.int() }), authenticate: () => ADA }
  await expect(checkBackend(pin, { credentials: { pin: 1 } })).rejects.toThrow('give wrongCredentials')
  await expect(checkBackend(pin, {})).rejects.toThrow('give credentials that fit its schema')
  await expect(checkBackend(badge().backend, { credentials })).rejects.toThrow('give authorize')
  expect(
    await getViolations(checkBackend(pin, { credentials: { pin: 1 }, wrongCredentials: [{ pin: 2 }] })),
  ).toEqual({
    'refuses-wrong-credentials': expect.stringContaining('wrongCredentials[0]'),
  })
})

test('a backend breaks respects-trials if it writes during a trial, or stops logging people in', async () => {
  const refreshed: string[] = []
  const refresh = () => void refreshed.push('token')
  const snapshot = () => refreshed
  const checkWork = (duringTrial) => getViolations(check(() => ({}), { snapshot, duringTrial }))

  expect(await checkWork(async ({ isTrial }) => (await isTrial()) || refresh())).toEqual({})
  expect(await checkWork(refresh)).toEqual({ 'respects-trials': expect.stringContaining("[ 'token' ]") })
  const closed = answering(async (found, _, { isTrial }) => ((await isTrial()) ? null : found))
  expect(await getViolations(check(closed, { snapshot }))).toEqual({
    'respects-trials': expect.stringContaining('authenticate no longer knows'),
  })
})
