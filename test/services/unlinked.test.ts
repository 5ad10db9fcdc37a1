import { ServiceError } from '@muster-auth/sdk'
import { expect, test } from 'vitest'
import { createFakeService, startWithWiki, waitUntilSynced } from './support.ts'

test('the server protects accounts in every phase, and reports what keeps it from listing or removing others', async () => {
  let given: string[] = []
  let [beforeListing, whileRemoving] = [(): unknown => undefined, (): unknown => undefined]
  const wiki = createFakeService({
    async listUnlinked(accounts) {
      await beforeListing()
      given = accounts.map(({ username }) => username)
      return ['ada', 'bo', 'cy', 'dee', 'eve'].map((name) => ({
        externalId: `id of ${name}`,
        username: name,
        groupIds: [],
      }))
    },
    async removeUnlinked() {
      await whileRemoving()
    },
  })
  const server = await startWithWiki(wiki)
  const { admin, community } = server
  const [, bo] = await server.members('ada', 'bo')
  wiki.fail('delete', new Error('It is down'))
  await server.revoke(bo)
  await waitUntilSynced(server)
  const remove = async (...names: string[]) => {
    const input = { serviceId: 'wiki', scope: 'GROUPS', externalIds: names.map((name) => `id of ${name}`) }
    const { report } = await admin.mutate(
      'removeUnlinkedServiceAccounts',
      input,
      'report { results { outcome } }',
    )
    return report.results.map(({ outcome }) => outcome)
  }

  expect(await remove('ada', 'bo')).toEqual(['LINKED', 'LINKED'])
  expect(given).toEqual(['ada', 'bo'])

  // An account that is linked during the call gets its groups again.
  await community.user('cy', [], { permissions: ['services.wiki.access'] })
  whileRemoving = async () => (await server.activate('cy'), await waitUntilSynced(server), wiki.drain())
  await remove('cy')
  await waitUntilSynced(server)
  expect(wiki.drain()).toContain('groups cy: Guest')

  beforeListing = () => Promise.reject(new Error('No list today'))
  const selection = 'report { checked unlinkedError unlinkedAccounts { totalCount } }'
  expect(
    (await admin.mutate('checkServiceDrift', { serviceId: 'wiki', all: true }, selection)).report,
  ).toEqual({
    checked: 2,
    unlinkedError: 'No list today',
    unlinkedAccounts: null,
  })
  expect(await admin.errorCodes('{ services { unlinkedAccounts { totalCount } } }')).toEqual([
    'service_unavailable',
  ])

  beforeListing = () => undefined
  whileRemoving = () => Promise.reject(ServiceError.retryAfter(1000))
  expect(await remove('dee', 'eve')).toEqual(['POSTPONED', 'POSTPONED'])
})
