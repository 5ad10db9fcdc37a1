import { hash } from 'node:crypto'
import { expect, test } from 'vitest'
import { PersistedQueries } from '../../server/platform/http/persisted-queries.ts'
import { getSocketError, post } from '../limits/support.ts'
import { Client } from '../support/client.ts'
import { startServer } from '../support/server.ts'
import { createSocketClient } from '../support/subscriptions.ts'

const ME = '{ me { username } }'
const ROOT = { data: { me: { username: 'root' } } }

const hashOf = (query: string) => ({ persistedQuery: { version: 1, sha256Hash: hash('sha256', query) } })
const send = async (client: Client, body: unknown): Promise<any> =>
  (await post(client, JSON.stringify(body))).json()
const getCode = async (client: Client, body: unknown) =>
  (await send(client, body)).errors?.[0].extensions.code
const get = (client: Client, query: string) =>
  client.fetch(`/graphql?${new URLSearchParams({ extensions: JSON.stringify(hashOf(query)) })}`)

test('a query that was sent with its hash runs by the hash alone, under all the usual rules', async () => {
  const { admin, url, anonymous } = await startServer()
  const extensions = hashOf(ME)
  const notFound = { message: 'PersistedQueryNotFound', extensions: { code: 'PERSISTED_QUERY_NOT_FOUND' } }
  expect(await send(admin, { extensions })).toEqual({ errors: [notFound] })
  expect(await getSocketError(admin, { query: '', extensions })).toEqual(notFound)
  expect(await getCode(admin, { query: '{ eventCursor }', extensions })).toBe('PERSISTED_QUERY_HASH_MISMATCH')
  expect((await get(admin, ME)).status).toBe(200)

  expect(await send(admin, { query: ME, extensions })).toEqual(ROOT)
  expect(await send(admin, { extensions })).toEqual(ROOT)
  expect(await (await get(admin, ME)).json()).toEqual(ROOT)
  expect(await Array.fromAsync(createSocketClient(admin).iterate({ query: '', extensions }))).toEqual([ROOT])
  expect(await send(anonymous(), { extensions })).toEqual({ data: { me: null } })
  expect((await get(new Client(url, { origin: 'https://foreign.invalid' }), ME)).status).toBe(403)

  const mutation = 'mutation { markNotificationsRead(input: {}) { count } }'
  expect(await getCode(admin, { query: mutation, extensions: hashOf(mutation) })).toBeUndefined()
  expect((await get(admin, mutation)).status).toBe(405)

  const page = 'query ($first: Int) { users(first: $first) { totalCount } }'
  expect(await getCode(admin, { query: page, extensions: hashOf(page) })).toBeUndefined()
  expect(await getCode(admin, { extensions: hashOf(page), variables: { first: 1001 } })).toBe(
    'invalid_page_size',
  )

  const invalid = '{ nothing }'
  expect(await getCode(admin, { query: invalid, extensions: hashOf(invalid) })).toBe(
    'GRAPHQL_VALIDATION_FAILED',
  )
  expect(await getCode(admin, { extensions: hashOf(invalid) })).toBe('PERSISTED_QUERY_NOT_FOUND')

  const withExtension = (persistedQuery: unknown) => getCode(admin, { extensions: { persistedQuery } })
  expect(await withExtension({ ...extensions.persistedQuery, version: 2 })).toBe(
    'PERSISTED_QUERY_NOT_SUPPORTED',
  )
  for (const bad of ['text', {}, { version: 1, sha256Hash: 'short' }])
    expect(await withExtension(bad)).toBe('BAD_REQUEST')
  for (const body of [null, 'text', {}, { query: ME, extensions: 1 }])
    expect(await getCode(admin, body)).toBe('BAD_REQUEST')
})

test('an unknown hash counts against the address, but not against the caller', async () => {
  const { admin } = await startServer({
    config: { limits: { requestsPerMinute: 1, addressRequestsPerMinute: 3 } },
  })
  const extensions = hashOf(ME)
  expect(await getCode(admin, { extensions })).toBe('PERSISTED_QUERY_NOT_FOUND')
  expect(await send(admin, { query: ME, extensions })).toEqual(ROOT)
  expect((await send(admin, { extensions })).errors[0].extensions.setting).toBe('limits.requestsPerMinute')
  expect((await get(admin, '{ other }')).status).toBe(429)
})

test('the cache keeps the queries that were used last, within its count and its bytes', () => {
  const cache = new PersistedQueries({ maxCount: 3, maxBytes: 10 })
  const remember = (query: string) => cache.remember({ query, extensions: hashOf(query) })
  const listKnown = (...queries: string[]) =>
    queries.filter((query) => {
      try {
        return cache.resolve({ extensions: hashOf(query) }) === query
      } catch {
        return false
      }
    })

  for (const query of ['a', 'b', 'c']) remember(query)
  expect(listKnown('a')).toEqual(['a'])
  remember('d')
  expect(listKnown('a', 'b', 'c', 'd')).toEqual(['a', 'c', 'd'])
  for (const query of ['ééééx', 'more than ten bytes']) remember(query)
  expect(listKnown('a', 'c', 'd', 'ééééx', 'more than ten bytes')).toEqual(['d', 'ééééx'])
})
