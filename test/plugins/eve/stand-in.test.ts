import { expect, test } from 'vitest'
import { ESI_ROUTES } from '../../support/eve/esi-routes.ts'
import { checkExchange, checkRoute, hasEsiSpec } from '../../support/eve/esi-spec.ts'
import { SHARED } from '../../support/shared.ts'

// Every other test with the stand-in makes the same comparison for each of its requests.
test('the stand-in for ESI and its clients are compared with esi-openapi.json', ({ skip }) => {
  skip(!hasEsiSpec, SHARED.reasonToSkip)
  expect(Object.entries(ESI_ROUTES).flatMap(([name, route]) => checkRoute(name, route))).toEqual([])

  const name = 'GET /characters/{character_id}/skills'
  expect(checkRoute(name, { ...ESI_ROUTES[name]!, group: 'char-asset', scope: 'other' })).toHaveLength(3)
  const check = (body: object, query = '', headers: object = { 'x-compatibility-date': '2026-06-09' }) =>
    checkExchange(
      name,
      { query: new URLSearchParams(query), headers } as any,
      { character_id: '1' },
      { status: 200, body },
    )
  const body = { skills: [], total_sp: 0 }
  expect(check(body)).toEqual([])
  for (const problems of [
    check({ skills: [] }),
    check({ ...body, sp: 1 }),
    check(body, 'page=1'),
    check(body, '', {}),
  ])
    expect(problems).toHaveLength(1)
})
