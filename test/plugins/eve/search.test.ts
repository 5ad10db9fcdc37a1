import { expect, test } from 'vitest'
import { ENEMY } from '../../support/community.ts'
import { failure } from '../../support/eve/universe.ts'
import { HOUR, startWithEve } from './support.ts'

const FIND = 'query ($name: String!) { findEveOrganizations(name: $name) { id kind name ticker } }'

test('an admin finds organizations by name, and can then use them', async () => {
  const { server, eve, clock, make, context } = await startWithEve()
  await make.user('ada', [], { permissions: ['smart_groups.manage'] })
  await make.user('bo')
  const ada = await server.as('ada')
  const find = async (name: string) => (await ada.query(FIND, { name })).findEveOrganizations
  const namesake = { id: '98000009', name: ENEMY.name, ticker: 'FAKE' }
  eve.organizations.set(namesake.id, { ...namesake, kind: 'corporation' })

  const denied = await Promise.all(
    [await server.as('bo'), server.anonymous()].map((client) =>
      client.errorCodes(FIND, { name: ENEMY.name }),
    ),
  )
  expect(denied).toEqual([['forbidden'], ['unauthenticated']])
  expect(await ada.errorCodes(FIND, { name: ' ' })).toHaveLength(1)
  expect(eve.esi.requests).toEqual([])

  const both = [
    { ...ENEMY, kind: 'ALLIANCE' },
    { ...namesake, kind: 'CORPORATION' },
  ]
  expect(await find(` ${ENEMY.name} `)).toEqual(both)
  expect(await find(ENEMY.name)).toEqual(both)
  expect(eve.esi.requests).toHaveLength(3)
  expect(await find('Enemy')).toEqual([])
  await make.state('Hostile', 10, { allianceIds: [ENEMY.id], corporationIds: [namesake.id] })

  clock.advance(HOUR)
  eve.organizations.get(namesake.id)!.ticker = 'NEW'
  await find(ENEMY.name)
  expect(eve.esi.requests.slice(4).map(({ status }) => status)).toEqual([304, 200])
  expect(await context.organizations.get([namesake.id])).toEqual([{ ...namesake, ticker: 'NEW' }])

  eve.esi.fault = () => failure(503, 'Downtime')
  expect(await ada.errorCodes(FIND, { name: 'Home Corp' })).toEqual(['eve_unavailable'])
})
