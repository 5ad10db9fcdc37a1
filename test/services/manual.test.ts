import { readFile } from 'node:fs/promises'
import { definePlugin, defineService } from '@muster-auth/sdk'
import { expect, test } from 'vitest'
import { NICKNAME_PLACEHOLDERS } from '../../server/services/accounts/nicknames.ts'
import { SERVICE_ACCOUNT_STATUSES } from '../../server/services/accounts/tasks.ts'
import { startServer } from '../support/server.ts'
import { waitUntilSynced } from './support.ts'

test("the manual's queries work on its smallest service, and it names every status and placeholder", async () => {
  const wiki = defineService({
    id: 'wiki',
    activate: async (user) => ({ username: user.username }),
    deleteUser: async () => {},
    updateGroups: async () => {},
  })
  const server = await startServer({ config: { plugins: [definePlugin({ id: 'acme', services: [wiki] })] } })
  await server.admin.mutate('activateService', { serviceId: 'wiki' })
  await waitUntilSynced(server)
  const page = await readFile(new URL('../../docs/services.md', import.meta.url), 'utf8')
  const queries = [...page.matchAll(/```graphql\n([^`]+)```/g)].map(([, query]) => query!)

  expect(await Promise.all(queries.map((query) => server.admin.query(query)))).toMatchObject([
    { services: [{ title: 'Wiki', account: { username: 'root', status: 'SYNCED' } }] },
    { services: [{ id: 'wiki', pause: null, accounts: { nodes: [] } }] },
    { services: [{ id: 'wiki', unlinkedAccounts: null }] },
  ])
  const names = [
    ...Object.keys(SERVICE_ACCOUNT_STATUSES),
    ...NICKNAME_PLACEHOLDERS.map((name) => `{${name}}`),
  ]
  expect(names.filter((name) => !page.includes(`\`${name}\``))).toEqual([])
})
