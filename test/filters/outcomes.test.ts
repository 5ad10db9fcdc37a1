import { defineFilter, definePlugin, z } from '@muster-auth/sdk'
import { beforeEach, expect, test, vi } from 'vitest'
import { createCommunityBuilder } from '../support/community.ts'
import { startServer } from '../support/server.ts'
import { manualTimeout } from '../support/timeouts.ts'

let timeout: ReturnType<typeof manualTimeout>
beforeEach(() => void (timeout = manualTimeout()))
const hang = () => new Promise(() => timeout.expire())

const PASS = { check: true, message: 'bulk' }
const UNKNOWN = 'UNKNOWN: The filter gave no answer.'
const each = (result) => (users) => new Map(users.map(({ id }) => [id, result]))
const single = () => ({ check: false, message: 'single' })
const crash = () => {
  throw new Error('secret detail')
}
const omitAda = (users) => each(PASS)(users.filter(({ username }) => username !== 'ada'))

/** A server with the users `root` and `ada`, and a filter for each of the behaviours. */
async function startWithFilters(behaviours: Record<string, any>) {
  const filters = Object.entries(behaviours).map(([id, functions]) =>
    defineFilter({ id, name: id, description: id, config: z.object({}), needs: [], ...functions }),
  )
  const server = await startServer({
    config: { plugins: [definePlugin({ id: 'acme', filters })], filters: { timeoutMs: timeout.ms } },
  })
  const community = createCommunityBuilder(server)
  const ada = await community.user('ada')
  const audit = async (id: string) => community.audit(await community.filter(`acme.${id}`, {}))
  return { ...server, community, ada, audit }
}

test('the single check answers when the bulk check throws, hangs, returns junk or omits a user', async () => {
  const failures = {
    throws: crash,
    rejects: async () => crash(),
    hangs: hang,
    nothing: () => undefined,
    list: () => [PASS, PASS],
    truthy: each({ check: 'yes', message: '' }),
    bare: each(true),
  }
  const { audit } = await startWithFilters(
    Object.fromEntries(
      Object.entries({ ...failures, omits: omitAda }).map(([id, auditFilter]) => [
        id,
        { auditFilter, processFilter: single },
      ]),
    ),
  )

  for (const id of Object.keys(failures)) {
    expect(await audit(id), id).toEqual({ root: 'FAIL: single', ada: 'FAIL: single' })
  }
  expect(await audit('omits')).toEqual({ root: 'PASS: bulk', ada: 'FAIL: single' })
})

test('without a single check, a batch of one keeps a fault to the user who causes it', async () => {
  const auditFilter = (users) =>
    users.some(({ username }) => username === 'ada') ? crash() : each(PASS)(users)
  const { audit, logs } = await startWithFilters({
    fragile: { auditFilter },
    omits: { auditFilter: omitAda },
  })

  expect(await audit('fragile')).toEqual({ root: 'PASS: bulk', ada: UNKNOWN })
  expect(await audit('omits')).toEqual({ root: 'PASS: bulk', ada: UNKNOWN })
  expect(JSON.stringify(logs)).toContain('secret detail')
})

test('the outcome is unknown when the single check fails too', async () => {
  const signals: AbortSignal[] = []
  const { audit } = await startWithFilters({
    throws: { auditFilter: crash, processFilter: crash },
    junk: { auditFilter: crash, processFilter: () => ({ check: 1, message: '' }) },
    hangs: {
      auditFilter: hang,
      processFilter: (_user, _config, { signal }) => signals.push(signal) && hang(),
    },
  })

  for (const id of ['throws', 'junk', 'hangs'])
    expect(await audit(id), id).toEqual({ root: UNKNOWN, ada: UNKNOWN })
  expect(signals.map(({ aborted }) => aborted)).toEqual([true, true])
})

test('a filter that hangs for everyone is not waited for once per user', async () => {
  const processFilter = vi.fn(hang)
  const { audit, community } = await startWithFilters({ hangs: { auditFilter: hang, processFilter } })
  for (const name of ['b', 'c', 'd', 'e', 'f', 'g']) await community.user(name)

  expect(Object.values(await audit('hangs'))).toEqual(Array.from({ length: 8 }, () => UNKNOWN))
  expect(processFilter).toHaveBeenCalledTimes(4)
})

test('a null check is an answer: it is unknown, is not asked again, and neither admits nor removes', async () => {
  const processFilter = vi.fn(single)
  const { community, ada } = await startWithFilters({
    unsure: { auditFilter: each({ check: null, message: 'Not synced yet' }), processFilter },
  })
  const filter = await community.filter('acme.unsure', {})
  const group = await community.smartGroup(await community.group('Fleet', { members: [ada] }), [filter])

  expect(await community.read(ada, `filterAudit(filterId: ${filter.id}) { outcome check message }`)).toEqual({
    filterAudit: { outcome: 'UNKNOWN', check: false, message: 'Not synced yet' },
  })
  await community.run(group)
  expect(await community.members(group)).toEqual(['ada'])
  expect(processFilter).not.toHaveBeenCalled()
})
