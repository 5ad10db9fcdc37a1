import { defineHandler } from '@muster-auth/sdk'
import { expect, test } from 'vitest'
import { mail } from '../../../plugins/mail/index.ts'
import { placeholderEmailReplaced } from '../../../plugins/skip-email/index.ts'
import { openTestApp, startServer } from '../../support/server.ts'
import { waitUntilIdle, subscribe } from '../../support/subscriptions.ts'
import { startSmtpListener } from '../mail/listeners.ts'
import { addUsers, getPluginContext, loadEmails } from './support.ts'

const FIELD = 'placeholderEmailReplaced { cursor user { username } oldEmail newEmail }'
const brief = (events) => events.map(({ user, oldEmail, newEmail }) => [user.username, oldEmail, newEmail])

test('subscribers and plugins see each move from a placeholder to a real address, and no other, across a restart', async () => {
  const handled: string[] = []
  const note = defineHandler({
    id: 'note',
    event: placeholderEmailReplaced,
    handle: ({ data }) => void handled.push(data.newEmail),
  })
  const config = { plugins: [{ id: 'acme', handlers: [note] }] }
  const first = await startServer({ config })
  const { databaseUrl } = first
  const ids = await addUsers(first.app, { ada: null, bob: null, cy: null, di: null })
  const set = ({ admin }, name: string, email: string) =>
    admin.mutate('setUserEmail', { userId: ids[name], email })
  const before = await subscribe(first.admin, FIELD)
  const { eventCursor: start } = await first.admin.query('{ eventCursor }')

  await set(first, 'ada', 'ada@example.org') // blank to real
  await set(first, 'ada', 'lovelace@example.org') // real to real
  await first.admin.mutate('fillMissingEmails', {}) // blank to placeholder
  await set(first, 'bob', 'Other@NO-EMAIL.invalid') // placeholder to placeholder
  expect(await first.admin.refusal('setUserEmail', { userId: ids.bob, email: 'lovelace@example.org' })).toBe(
    'email_unique',
  )
  const { users, transaction } = getPluginContext(first.app)
  const abandoned = transaction(async () => {
    await users.setEmails([{ userId: ids.cy!, email: 'never@example.org' }])
    throw new Error('Changed my mind')
  })
  await expect(abandoned).rejects.toThrow('Changed my mind')
  await set(first, 'bob', 'bob@example.org')

  const [{ cursor }] = await before.take(1)
  await waitUntilIdle(first)
  await first.stop()
  await before.end()
  expect(brief(before.events)).toEqual([['bob', 'Other@NO-EMAIL.invalid', 'bob@example.org']])

  const command = await openTestApp({ config, databaseUrl })
  await getPluginContext(command.app).users.setEmails([{ userId: ids.cy!, email: 'cy@example.org' }])
  const second = await startServer({ config, databaseUrl })
  const after = await subscribe(second.admin, FIELD, { after: cursor })
  const own = await subscribe(await second.as('di'), FIELD, { after: start })
  await set(second, 'ada', 'ada-2@no-email.invalid') // real to placeholder
  await set(second, 'ada', '') // placeholder to blank
  await set(second, 'di', 'di@example.org')

  const di = ['di', 'di-5@no-email.invalid', 'di@example.org']
  expect(brief(await after.take(2))).toEqual([['cy', 'cy-4@no-email.invalid', 'cy@example.org'], di])
  expect(brief(await own.take(1))).toEqual([di])
  await waitUntilIdle(second)
  expect(handled).toEqual(['bob@example.org', 'cy@example.org', 'di@example.org'])
})

test('a member goes from a placeholder to a verified address by following the mail', async () => {
  const { smtp, take } = await startSmtpListener()
  const server = await startServer({
    config: { plugins: [mail({ smtp })], accounts: { registration: { open: true, activation: false } } },
  })
  const watcher = await subscribe(server.admin, FIELD)
  const member = server.anonymous()
  const [placeholder, password] = ['zhenya-2@no-email.invalid', 'tangerine submarine']

  await member.mutate('register', { username: 'Женя', password })
  expect(await member.refusal('register', { username: 'eve', email: placeholder, password })).toBe(
    'placeholder_email',
  )
  expect(await member.refusal('login', { identifier: placeholder, password })).toBe('invalid_credentials')
  await member.mutate('login', { identifier: 'Женя', password })
  await member.mutate('addEmail', { email: 'zhenya@example.org', currentPassword: password })
  const [message] = await take(1)
  expect(message.recipients).toEqual(['zhenya@example.org'])
  expect(await loadEmails(server.app)).toEqual({ Женя: placeholder })

  const token = new URL(/^http\S+$/m.exec(message.text)![0]).searchParams.get('token')!
  await member.mutate('verifyContact', { token })

  expect(brief(await watcher.take(1))).toEqual([['Женя', placeholder, 'zhenya@example.org']])
  await server.anonymous().mutate('login', { identifier: 'zhenya@example.org', password })
  const events = await server.app.db.query('SELECT * FROM events')
  expect(JSON.stringify([server.logs, events])).not.toContain(token)
})
