import { expect, test } from 'vitest'
import { DAY } from '../../../server/platform/time.ts'
import { reply, startHttpListener, startSmtpListener } from './listeners.ts'
import { startSender } from './sender.ts'

test('health says why links were not sent, and fails only for a fault that would hit everybody', async () => {
  const refusals = { gone: '5.1.1 <gone@example.org> is unknown', far: '5.7.1 Relay access denied' }
  const { smtp } = await startSmtpListener({
    hideSMTPUTF8: true,
    onRcptTo({ address }, _session, done) {
      const refusal = refusals[address.split('@')[0]]
      done(refusal && reply(550, refusal))
    },
  })
  const provider = await startHttpListener((response) => response.writeHead(401).end())
  const { send, waitUntilJobsComplete, admin, clock } = await startSender({
    smtp,
    sms: { url: provider.url, body: { to: '{{phone}}', text: '{{text}}' } },
  })
  async function health(): Promise<Record<string, string>> {
    expect((await waitUntilJobsComplete()).filter((job) => job.retry_count > 0)).toEqual([])
    const { health: checks } = await admin.query('{ health { name isHealthy message } }')
    return Object.fromEntries(
      checks.map(({ name, isHealthy, message }) => [name, `${isHealthy ? 'ok' : 'bad'}: ${message}`]),
    )
  }

  await send('verify_email', 'zoë@example.org', { id: '7' })
  await send('verify_email', 'gone@example.org', { id: '8' })
  await send('verify_phone', '+447700900123')
  const first = await health()
  expect(first['smtp deliveries']).toMatch(
    /^ok: .*User 7 at 12:00 UTC: .*SMTPUTF8.*User 8 .*<address> is unknown/,
  )
  expect(first['sms']).toMatch(/^ok/)
  expect(first['sms deliveries']).toMatch(/^bad: .*HTTP 401/)

  await send('verify_email', 'far@example.org')
  expect((await health())['smtp deliveries']).toMatch(/^bad: .*Relay access denied/)
  await send('verify_email', 'ada@example.org')
  expect(await health()).toMatchObject({
    'smtp deliveries': expect.stringMatching(/^ok/),
    'sms deliveries': expect.stringMatching(/^bad/),
  })

  clock.advance(DAY + 1)
  expect((await health())['sms deliveries']).toBe('ok: None has failed in the last day.')
})
