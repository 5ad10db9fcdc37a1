import { pbkdf2Sync } from 'node:crypto'
import { defineBackend, definePlugin, z } from '@muster-auth/sdk'
import { hash as argon2Hash } from '@node-rs/argon2'
import { expect, test } from 'vitest'
import { checkPassword, hashPassword } from '../../server/accounts/password-hash.ts'
import { connectDatabase } from '../../server/platform/database/client.ts'
import { loadCoreMigrations, migrate } from '../../server/platform/database/migrate.ts'
import { createLog, silentLog } from '../../server/platform/log.ts'
import { directory } from '../login/directory.ts'
import { PASSWORD as password, startWithOutbox } from '../self-service/support.ts'
import { AT, usernames } from '../support/community.ts'
import { scratchDatabase } from '../support/scratch.ts'
import { openTestApp, startServer } from '../support/server.ts'

const COMPOSED = 'grüne Möwe fliegt'
const DECOMPOSED = COMPOSED.normalize('NFD')

const djangoHash = (text: string) =>
  `pbkdf2_sha256$1$salt$${pbkdf2Sync(text, 'salt', 1, 32, 'sha256').toString('base64')}`

test('a password, a username and an address work in each of their forms', async () => {
  const { admin, whoIs, anonymous, sent } = await startWithOutbox()
  await admin.mutate('createUser', { username: 'o’dea', email: 'lena@bücherei.example', password: COMPOSED })

  for (const identifier of ["o'dea", 'O’Dea', 'lena@xn--bcherei-n2a.example'])
    expect(await whoIs(identifier, DECOMPOSED), identifier).toBe("o'dea")
  expect(await admin.query('{ user(username: "o’dea") { email } }')).toEqual({
    user: { email: 'lena@bücherei.example' },
  })
  expect(await admin.refusal('createUser', { username: 'oʼdea' })).toBe('username_unique')
  expect(await admin.refusal('createUser', { username: 'x', email: 'lena@xn--bcherei-n2a.example' })).toBe(
    'email_unique',
  )

  await anonymous().mutate('requestPasswordReset', { identifier: 'LENA@xn--bcherei-n2a.example' })
  const [{ address, token }] = await sent()
  expect(address).toBe('lena@bücherei.example')
  const reset = (input: object) => anonymous().refusal('resetPassword', { token, ...input })
  expect(await reset({ password: 'äöüä'.normalize('NFD') })).toBe('password_too_short')
  expect(await reset({ password: '９４７２０３８５１６２' })).toBe('password_entirely_numeric')
  expect(
    await reset({ password: 'it’s ａ gull é', passwordConfirmation: "it's a gull e\u0301" }),
  ).toBeUndefined()
  expect(await whoIs("o'dea", "it's a gull é")).toBe("o'dea")
})

test('mail goes to the usual form of an address that a phone has typed', async () => {
  const { anonymous, sent } = await startWithOutbox({ accounts: { registration: { open: true } } })
  await anonymous().mutate('register', { username: 'zoe', email: 'zoe\u0308.o’dea@example.org', password })
  expect(await sent()).toMatchObject([{ address: "zoë.o'dea@example.org" }])
})

test('a name with a curled apostrophe from a backend becomes a username with a plain one', async () => {
  const { whoIs } = await startWithOutbox({ plugins: [directory('staff', { 'o’neil': {} }).plugin] })
  expect(await whoIs('o’neil', 'secret')).toBe("o'neil")
})

test('a state or a group can still be saved after its name has become equal to that of another', async () => {
  const { admin, app } = await startServer()
  await admin.mutate('createState', { name: 'Ex-Member', priority: 5 })
  const { id } = await app.db.prisma.state.create({ data: { name: 'Ex–Member', priority: 6 } })

  expect(await admin.refusal('updateState', { id, name: 'Ex–Member', priority: 7 })).toBeUndefined()
  expect(await admin.refusal('updateState', { id, name: 'Ex-Member' })).toBe('name_unique')

  await admin.mutate('createGroup', { name: 'Wing-A' })
  const group = await app.db.prisma.group.create({ data: { name: 'Wing–A' } })
  expect(await admin.refusal('updateGroup', { id: group.id, name: 'Wing–A', isOpen: true })).toBeUndefined()
  expect(await admin.refusal('updateGroup', { id: group.id, name: 'Wing-A' })).toBe('name_unique')
})

test('a backend that compares bytes is asked as typed, and then in the usual form', async () => {
  const asked: string[] = []
  const backend = defineBackend({
    id: 'bytes',
    credentials: z.object({ identifier: z.string(), password: z.string() }),
    authenticate({ identifier, password: given }) {
      asked.push(identifier)
      return identifier === "o'dea" && given === COMPOSED ? { externalId: '1', username: identifier } : null
    },
  })
  const { whoIs } = await startWithOutbox({ plugins: [definePlugin({ id: 'bytes', backends: [backend] })] })

  expect([await whoIs('o’dea', DECOMPOSED), await whoIs('bo', COMPOSED)]).toEqual(["o'dea", undefined])
  expect(asked).toEqual(['o’dea', "o'dea", 'bo'])
})

test('an older hash fits its password in both Unicode forms, and is then replaced', async () => {
  for (const [hashed, typed] of [
    [COMPOSED, DECOMPOSED],
    [DECOMPOSED, COMPOSED],
    ['ｗｉｄｅ’ gull', 'ｗｉｄｅ’ gull'],
  ] as const)
    expect(await checkPassword(djangoHash(hashed), typed)).toBe('outdated')
  expect(await checkPassword(await argon2Hash(DECOMPOSED), COMPOSED)).toBe('outdated')
  expect(await checkPassword(await hashPassword(DECOMPOSED), COMPOSED)).toBe('right')
  expect(await checkPassword(djangoHash(COMPOSED), 'grune Mowe fliegt')).toBe('wrong')
})

test('every search ignores accents and the form of a text, and names are sorted as people expect', async () => {
  const { admin } = await startServer()
  const zoe = {
    username: "o'dea",
    firstName: 'Zoë',
    lastName: 'Marsh',
    email: 'lena@xn--bcherei-n2a.example',
  }
  const { user } = await admin.mutate('createUser', zoe, 'user { id }')
  const corporation = { id: '98000077', name: 'Große Œuvre', ticker: 'ŁUK' }
  for (const [index, name] of ['Zulu', 'Søren  Vale', 'alpha', 'Ёлка'].entries())
    await admin.mutate('createCharacter', {
      id: `9100000${index}`,
      name,
      ownerId: user.id,
      ...AT.enemy,
      corporation,
    })
  for (const name of ['Zulu', 'Wing 10', 'Élite', 'Bravo', 'Wing 2', 'alpha'])
    await admin.mutate('createGroup', { name })
  await admin.mutate('createState', { name: 'Invité', priority: 5 })

  const terms = [
    'Zoë Marsh',
    'zoe',
    'ZOE\u0308',
    'marsh zoe',
    'o’dea',
    'soren vale',
    'ＳØREN',
    'елка',
    '@bücherei',
    'xn--bcherei-n2a.example',
    'xn--bch',
  ]
  for (const search of terms) {
    const { users } = await admin.query(
      'query ($search: String) { users(search: $search) { nodes { username } } }',
      { search },
    )
    expect(usernames(users), search).toEqual(["o'dea"])
  }

  const names = (list: any) => (list.nodes ?? list).map(({ name }) => name).join()
  const found = await admin.query(`{
    characters(search: "soren") { nodes { name } }
    groups(search: "elite") { nodes { name } }
    states(search: "invite") { nodes { name } }
    byName: organizations(search: "grosse oeuvre") { nodes { name } }
    byTicker: organizations(search: "luk", kind: CORPORATION) { nodes { name } }
  }`)
  expect(Object.values(found).map(names)).toEqual([
    'Søren  Vale',
    'Élite',
    'Invité',
    'Große Œuvre',
    'Große Œuvre',
  ])
  expect(await admin.query('{ group(name: "e\u0301lite") { name } state(name: "INVITÉ") { name } }')).toEqual(
    {
      group: { name: 'Élite' },
      state: { name: 'Invité' },
    },
  )

  const page =
    'query ($after: String) { groups(first: 3, after: $after) { nodes { name } pageInfo { endCursor } } }'
  const { groups: first } = await admin.query(page)
  const { groups: second } = await admin.query(page, { after: first.pageInfo.endCursor })
  expect([names(first), names(second)]).toEqual(['alpha,Bravo,Élite', 'Wing 2,Wing 10,Zulu'])
  const { user: owner } = await admin.query(`{ user(id: ${user.id}) { characters { name } } }`)
  expect(names(owner.characters)).toBe('alpha,Søren  Vale,Zulu,Ёлка')
})

/** Makes a database as release 0.1.0 stored it, with a user for each username and list of verified addresses. */
async function createOldDatabase(users: Record<string, string[]>) {
  const url = await scratchDatabase({ migrated: false })
  const db = connectDatabase(url, silentLog())
  const core = await loadCoreMigrations()
  await migrate(db, [{ ...core, migrations: core.migrations.filter(({ name }) => name < '20261220') }])
  for (const [username, addresses] of Object.entries(users)) {
    await db.query(
      `WITH u AS (
         INSERT INTO users (username, username_key, email, state_id, joined_at, is_superuser)
         VALUES ($1, $1, ($2::text[])[1], 1, now(), $1 = 'root') RETURNING id),
       p AS (INSERT INTO passwords (user_id, hash) SELECT id, $3 FROM u)
       INSERT INTO contacts (user_id, kind, address, address_key, created_at, verified_at)
       SELECT id, 'email', address, address, now(), now() FROM u, unnest($2::text[]) address`,
      [username, addresses, djangoHash(password)],
    )
  }
  await db.close()
  return url
}

test('an upgrade keeps both accounts whose names or addresses become equal, and reports them', async () => {
  const databaseUrl = await createOldDatabase({
    root: [],
    oʼdea: ['lena@xn--bcherei-n2a.example'],
    "o'dea": ['lena@bücherei.example'],
    dʼarc: ['jo@xn--mller-kva.example', 'jo@müller.example'],
  })
  const { admin, app, whoIs, anonymous, sent } = await startWithOutbox({}, { databaseUrl })

  const typed = [
    'oʼdea',
    'lena@xn--bcherei-n2a.example',
    "o'dea",
    'lena@bücherei.example',
    "d'arc",
    'jo@xn--mller-kva.example',
  ]
  expect(await Promise.all(typed.map((identifier) => whoIs(identifier)))).toEqual([
    'oʼdea',
    'oʼdea',
    "o'dea",
    "o'dea",
    'dʼarc',
    'dʼarc',
  ])
  expect((await admin.query('{ user(id: 4) { emails { isPrimary } } }')).user.emails).toEqual([
    { isPrimary: true },
  ])
  const [{ message }] = (await app.db.prisma.notification.findMany({ where: { kind: 'equal_names' } })) as any
  expect(message).toContain("oʼdea (user 2) and o'dea (user 3) have the same login name.")
  expect(message).toContain('have the same address, lena@xn--bcherei-n2a.example.')

  await admin.mutate('updateUser', { userId: '2', username: 'oʼdea', firstName: 'Lena' })
  await admin.mutate('setUserEmail', { userId: '2', email: 'lena@xn--bcherei-n2a.example' })
  await anonymous().mutate('requestPasswordReset', { identifier: 'lena@xn--bcherei-n2a.example' })
  expect(await sent()).toMatchObject([{ user: { id: '2' } }])
  expect(await whoIs('lena@bücherei.example')).toBe("o'dea")

  await admin.mutate('updateUser', { userId: '3', username: 'dea' })
  await admin.mutate('setUserEmail', { userId: '2', email: 'lena@example.org' })
  expect(await whoIs('lena@xn--bcherei-n2a.example')).toBe('dea')
  await openTestApp({ databaseUrl })
  expect(await whoIs('o’dea')).toBe('oʼdea')
  expect(await app.db.prisma.alert.findMany({ where: { kind: 'equal_names' } })).toEqual([])
})

test('the log escapes characters that would reverse a line or steer a terminal', async () => {
  const lines: string[] = []
  const { app } = await openTestApp()
  createLog(app, { write: (line) => lines.push(line) }).error({ name: 'a\u202Eb' }, 'c\u009Bd')
  expect(lines[0]).toContain(String.raw`"name":"a\u202eb","msg":"c\u009bd"`)
})
