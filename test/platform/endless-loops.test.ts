import { definePlugin, defineService } from '@muster-auth/sdk'
import { expect, test } from 'vitest'
import { MINUTE } from '../../server/platform/time.ts'
import { createCommunityBuilder } from '../support/community.ts'
import { startServer } from '../support/server.ts'
import { createFilterKind } from './support.ts'

function loopForEver(): never {
  for (;;);
}

test('an endless loop in a filter ends as unknown, wherever it is, and the log names the filter', async () => {
  let calls = 0
  const filters = [
    createFilterKind('at-once', { auditFilter: () => ((calls += 1), loopForEver()) }),
    createFilterKind('after-sql', {
      auditFilter: (_users, _config, { sql }) => sql`SELECT 1`.then(loopForEver),
    }),
    createFilterKind('in-transaction', {
      auditFilter: (_users, _config, { transaction }) => transaction(async () => loopForEver()),
    }),
    createFilterKind('in-bulk', {
      auditFilter: loopForEver,
      processFilter: () => ({ check: false, message: 'Alone' }),
    }),
    createFilterKind('in-message', {
      auditFilter: ([{ id }]) =>
        new Map([[id, Object.defineProperty({ check: true }, 'message', { get: loopForEver })]]),
    }),
  ]
  const server = await startServer({
    config: { timeouts: { pluginBlockingMs: 150 }, plugins: [definePlugin({ id: 'acme', filters })] },
  })
  const community = createCommunityBuilder(server)
  const saved = await Promise.all(filters.map(({ id }) => community.filter(`acme.${id}`, {})))

  const unknown = { root: 'UNKNOWN: The filter gave no answer.' }
  expect(await Promise.all(saved.map((filter) => community.audit(filter)))).toEqual([
    unknown,
    unknown,
    unknown,
    { root: 'FAIL: Alone' },
    { root: 'PASS: ' },
  ])
  const named = server.logs.filter(({ msg }) => msg.includes('was interrupted')).map(({ part }) => part)
  expect(new Set(named)).toEqual(new Set(filters.map(({ id }) => `filter acme.${id}`)))
  await server.admin.mutate('createGroup', { name: 'The lock is free' })

  // The bulk check and the single check are each left alone for a while.
  expect([await community.audit(saved[0]), calls]).toEqual([unknown, 2])
  server.clock.advance(2 * MINUTE)
  expect([await community.audit(saved[0]), calls]).toEqual([unknown, 4])
})

test("an endless loop in a service's override leaves access unknown, and the lock free", async () => {
  const server = await startServer({
    config: {
      timeouts: { pluginBlockingMs: 150 },
      plugins: [
        definePlugin({
          id: 'acme',
          services: [
            defineService({
              id: 'wiki',
              activate: ({ username }) => ({ username }),
              deleteUser() {},
              hasAccess: loopForEver,
            }),
          ],
        }),
      ],
    },
  })
  expect(await server.admin.refusal('activateService', { serviceId: 'wiki' })).toBe('service_unavailable')
  expect(server.logs).toContainEqual(expect.objectContaining({ part: 'overrides of the service wiki' }))
  await server.admin.mutate('createGroup', { name: 'The lock is free' })
})

test('many looping filters of one kind are not all tried', async () => {
  let calls = 0
  const kind = createFilterKind('loop', { auditFilter: () => ((calls += 1), loopForEver()) })
  const server = await startServer({
    config: { timeouts: { pluginBlockingMs: 100 }, plugins: [definePlugin({ id: 'acme', filters: [kind] })] },
  })
  const community = createCommunityBuilder(server)
  for (const name of 'abcdefg') {
    const filter = await community.filter('acme.loop', {}, { name })
    expect(await community.audit(filter)).toEqual({ root: 'UNKNOWN: The filter gave no answer.' })
  }
  expect(calls).toBe(4)
})
