import { expect, test } from 'vitest'
import { manualTimeout } from '../../support/timeouts.ts'
import { startHttpListener } from './listeners.ts'
import { LINK, SECRET, startSender } from './sender.ts'

const PHONE = '+447700900123'
const body = { To: '{{phone}}', Body: '{{text}}' }

test('a text goes to the provider as a form, with the headers from the settings', async () => {
  const { url, take } = await startHttpListener()
  const { send } = await startSender({ sms: { url, headers: { Authorization: 'Basic a2V5' }, body } })

  await send('reset_password_phone', PHONE)

  const [request] = await take(1)
  expect(request).toMatchObject({ method: 'POST', url: '/send', headers: { authorization: 'Basic a2V5' } })
  expect(request.headers['content-type']).toContain('application/x-www-form-urlencoded')
  expect(Object.fromEntries(new URLSearchParams(request.body))).toEqual({
    To: PHONE,
    Body: `Muster: choose a new password at ${LINK}`,
  })
})

test('a text goes as JSON of any shape, to which a name cannot add a field', async () => {
  const { url, take } = await startHttpListener()
  const { send } = await startSender({
    sms: { url, format: 'json', body: { messages: [{ to: ['{{phone}}'], text: '{{text}}' }], flash: false } },
    templates: { en: { reset_password_phone: { text: '{{firstName}} {{link}}' } } },
  })

  await send('reset_password_phone', PHONE, { firstName: '","to":"{{phone}}' })

  const [request] = await take(1)
  expect(request.headers['content-type']).toBe('application/json')
  expect(JSON.parse(request.body)).toEqual({
    messages: [{ to: [PHONE], text: `","to":"{{phone}} ${LINK}` }],
    flash: false,
  })
})

test('silence and "too many requests" are tried again, but not a refusal, and no redirect is followed', async () => {
  const timeout = manualTimeout()
  const elsewhere = await startHttpListener()
  const answers = [
    (response) => response.writeHead(307, { location: elsewhere.url }).end(),
    (response) => response.writeHead(400).end(`Cannot send ${LINK}`),
    () => timeout.expire(),
    (response) => response.writeHead(429).end(),
    (response) => response.end(),
    (response) => response.end(),
  ]
  const { url, requests } = await startHttpListener((response, count) => answers[count - 1]!(response))
  const { send, waitUntilJobsComplete, logs } = await startSender({
    sms: { url, body, timeoutMs: timeout.ms },
  })

  for (let count = 0; count < 4; count++) await send('verify_phone', PHONE)
  await waitUntilJobsComplete()

  expect(requests).toHaveLength(answers.length)
  expect(elsewhere.requests).toEqual([])
  expect(logs.flatMap(({ reason, err }) => reason ?? err?.message ?? [])).toEqual([
    'The provider answered HTTP 307, and redirects are not followed',
    'The provider answered HTTP 400',
    `The provider did not answer within ${timeout.ms} ms`,
    'The provider answered HTTP 429',
  ])
  expect(JSON.stringify(logs)).not.toContain(SECRET)
})
