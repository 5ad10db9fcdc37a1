import { definePlugin } from '@muster-auth/sdk'
import { expect, test } from 'vitest'
import { mail, mailApi } from '../../../plugins/mail/index.ts'
import { waitUntilJobsComplete } from '../../plugin-api/queue.ts'
import { createCommunityBuilder } from '../../support/community.ts'
import { startServer } from '../../support/server.ts'
import { reply, startSmtpListener } from './listeners.ts'

test("another plugin's mail is queued, sealed and retried, and goes only to a verified primary address", async () => {
  const refusals = [reply(451, 'Try later')]
  const { smtp, messages } = await startSmtpListener({ refuse: () => refusals.pop() })
  const plugin = definePlugin({ id: 'acme' })
  const server = await startServer({ config: { plugins: [plugin, mail({ smtp })] } })
  const { app } = server
  const community = createCommunityBuilder(server)
  const { use, transaction, users } = app.plugins.contextOf(plugin)
  async function createUser(name: string, email: string | null) {
    const { id } = await community.user(name)
    await users.setEmails([{ userId: id, email }])
    return id
  }
  const ada = await createUser('ada', 'ada@example.org')
  const leaver = await createUser('leaver', 'leaver@example.org')
  const unreachable = [
    await createUser('blank', null),
    await createUser('placeholder', 'bo@no-email.invalid'),
    await createUser('imported', 'shared@example.org'),
    'nobody',
  ]
  await app.db.query(`UPDATE contacts SET verified_at = null WHERE address = 'shared@example.org'`)
  const send = (userId: string, subject = 'Fleet\r\nBcc: eve@example.org') =>
    use(mailApi)!.send({ userId, subject, text: 'Form <b>up</b>.\n' })

  for (const userId of unreachable) expect(await send(userId)).toBe(false)
  await expect(send(ada, 'x'.repeat(251))).rejects.toThrow(/250.*subject/s)
  await transaction(() => send(ada).then(() => Promise.reject(new Error('Undo')))).catch(String)
  await transaction(async () => {
    expect([await send(ada), await send(leaver)]).toEqual([true, true])
    await users.setEmails([{ userId: leaver, email: null }])
  })

  expect(JSON.stringify(await waitUntilJobsComplete(app, 'plugins/mail.send'))).not.toContain('Fleet')
  expect(refusals).toEqual([])
  expect(messages).toMatchObject([
    { recipients: ['ada@example.org'], subject: 'Fleet Bcc: eve@example.org', text: 'Form <b>up</b>.\n' },
  ])
  expect(messages[0].html).toBeUndefined()
})
