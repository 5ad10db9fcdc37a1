import { countBy } from 'es-toolkit'
import { expect, test } from 'vitest'
import { MINUTE } from '../../server/platform/time.ts'
import { Client } from '../support/client.ts'
import { createCommunityBuilder } from '../support/community.ts'
import { startServer, type TestServer } from '../support/server.ts'

const password = 'a long local phrase'

const attempt = (server: TestServer, identifier: string, guess = 'wrong', headers = {}) =>
  new Client(server.url, headers).refusal('login', { identifier, password: guess })

test('failures count together across spellings, identifiers and processes, and alike for no account', async () => {
  const config = { login: { perAccount: { attempts: 4 } } }
  const one = await startServer({ config })
  const two = await startServer({ config, databaseUrl: one.databaseUrl, clock: one.clock })
  await createCommunityBuilder(one).user('ada', [], { password, email: 'ada@example.org' })
  await one.anonymous().mutate('login', { identifier: 'ada', password })
  one.clock.advance(MINUTE)

  async function exhaust(spellings: string[]) {
    const answers: unknown[] = []
    for (const [index, identifier] of spellings.entries()) {
      answers.push(
        (await (index % 2 ? one : two).anonymous().attempt('login', { identifier, password: 'wrong' }))
          .errors,
      )
    }
    return answers
  }
  const real = await exhaust(['ada', ' ADA ', 'Ada@Example.org', 'CORP\\a\u200Bda', 'ａｄａ'])
  expect(real.slice(3)).toMatchObject([[{ code: 'invalid_credentials' }], [{ code: 'too_many_attempts' }]])
  expect(await exhaust(['bob', ' BOB ', 'Bob', 'CORP\\b\u200Bob', 'ｂｏｂ'])).toEqual(real)

  expect(await attempt(one, 'ada', password)).toBe('too_many_attempts')
  one.clock.advance(15 * MINUTE)
  expect(await attempt(one, 'ada', password)).toBeUndefined()
})

test('successes use up nothing, and neither aliases nor parallel requests outrun the limit', async () => {
  const limit = { attempts: 3 }
  const server = await startServer({
    config: { login: { perAccount: limit, perAddress: { attempts: 7 } }, limits: { attemptsPerRequest: 5 } },
  })
  await createCommunityBuilder(server).user('ada', [], { password })
  const atOnce = async (guess: string) =>
    countBy(await Promise.all(Array.from({ length: 10 }, () => attempt(server, 'ada', guess))), String)

  expect(await atOnce(password)).toEqual({ undefined: 10 })
  expect(await atOnce('wrong')).toEqual({ invalid_credentials: 3, too_many_attempts: 7 })

  const aliases = [1, 2, 3, 4, 5].map(
    (n) => `a${n}: login(input: { identifier: "bob", password: "${n}" }) { errors { code } }`,
  )
  const data = await server.anonymous().query(`mutation { ${aliases.join(' ')} }`)
  expect(countBy(Object.values<any>(data), ({ errors }) => errors[0].code)).toEqual({
    invalid_credentials: 3,
    too_many_attempts: 2,
  })

  // Without trustProxy the header is only the caller's word.
  expect(await attempt(server, 'cyd', 'wrong', { 'x-forwarded-for': '192.0.2.1' })).toBe(
    'invalid_credentials',
  )
  expect(await attempt(server, 'dan', 'wrong', { 'x-forwarded-for': '192.0.2.2' })).toBe('too_many_attempts')
})

test('behind a trusted proxy the address is the last one that it vouches for, and an IPv6 /64 is one', async () => {
  const config = { trustProxy: ['127.0.0.1', '10.0.0.0/8'], login: { perAddress: { attempts: 1 } } }
  const server = await startServer({ config })
  const from = (forwarded: string) => attempt(server, 'ada', 'wrong', { 'x-forwarded-for': forwarded })

  expect(await from('192.0.2.1')).toBe('invalid_credentials')
  expect(await from('192.0.2.9, 192.0.2.1:5000, 10.1.2.3')).toBe('too_many_attempts')
  expect(await from('::ffff:192.0.2.1')).toBe('too_many_attempts')
  expect(await from('2001:db8::1')).toBe('invalid_credentials')
  expect(await from('[2001:db8::2]:5000')).toBe('too_many_attempts')
  expect(await from('2001:db8:0:1::1')).toBe('invalid_credentials')
})
