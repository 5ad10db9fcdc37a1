import { range } from 'es-toolkit'
import { expect, test, vi } from 'vitest'
import { ASSETS_SCOPE, SKILLS_SCOPE } from '../../support/eve/esi-routes.ts'
import { failure, ok } from '../../support/eve/universe.ts'
import { startWithConsumer } from './consumer.ts'
import { HOUR, MINUTE } from './support.ts'

async function startWithTokens(count: number) {
  const world = await startWithConsumer()
  const ids: string[] = (await world.addMembers(count)).map(({ characterIds }) => characterIds[0])
  const getAssets = (characterId: string, etag?: string): Promise<any> =>
    world.api.request({
      path: `/characters/${characterId}/assets`,
      token: { characterId, scope: ASSETS_SCOPE },
      etag,
    })
  const inMinutes = (minutes: number) => new Date(world.clock.now().getTime() + minutes * MINUTE)
  /** Returns the statuses of the requests since the last call. */
  const takeStatuses = () => world.eve.esi.requests.splice(0).map(({ status }) => status)
  return { ...world, ids, getAssets, inMinutes, takeStatuses }
}

test('ETags, pages and rejected tokens are handled, and a token goes nowhere but to ESI', async () => {
  const { server, eve, api, ids, pass, getAssets, getSkills, inMinutes, takeStatuses } =
    await startWithTokens(1)
  const id = ids[0]!
  const own = (count: number) => eve.put(id, { assets: range(count).map((type_id) => ({ type_id })) })
  eve.esi.pageSize = 2
  own(2)
  const { etag } = await getAssets(id)
  await pass(HOUR)
  expect(await getAssets(id, etag)).toEqual({ status: 'unchanged', expiresAt: inMinutes(60) })

  // The first page stays the same.
  own(5)
  await pass(HOUR)
  const grown = await getAssets(id, etag)
  expect([grown.data.map(({ type_id }) => type_id), grown.etag]).toEqual([range(5), undefined])
  expect(takeStatuses()).toEqual([200, 304, 304, 200, 200, 200])

  for (const [fault, problem] of [
    [({ query }) => query.has('page') && void own(6), 'do not belong together'],
    [({ query }) => query.has('page') && failure(502, 'Bad gateway'), 'answered 502'],
    [() => ({ ...ok([]), headers: { 'x-pages': '101', 'cache-control': 'max-age=3600' } }), 'at most 100'],
  ] as const) {
    await pass(HOUR)
    eve.esi.fault = fault
    expect(await getAssets(id)).toEqual({
      status: 'unavailable',
      message: expect.stringContaining(problem),
      retryAt: inMinutes(60),
    })
  }
  eve.esi.fault = () => ({ status: 200, text: `"${'x'.repeat(2 ** 25)}"` })
  expect((await getAssets(id)).message).toContain('longer than 33554432 bytes')

  takeStatuses()
  eve.esi.fault = undefined
  eve.sso.accessTokens.clear()
  expect(await getSkills(id)).toMatchObject({ status: 'ok' })
  eve.esi.fault = () => failure(403, 'token is expired')
  expect(await getSkills(id)).toMatchObject({ status: 'unavailable' })
  eve.esi.fault = () => failure(403, 'Character does not have required role(s)')
  expect(await getSkills(id)).toMatchObject({ status: 'refused', httpStatus: 403 })
  expect(takeStatuses()).toEqual([401, 200, 403, 403, 403])

  const elsewhere = new URL(eve.settings.ssoUrl).host
  const token = { characterId: id, scope: SKILLS_SCOPE }
  for (const path of [
    `@${elsewhere}/`,
    `//${elsewhere}/`,
    `/\\${elsewhere}/`,
    eve.settings.ssoUrl,
    '/../x',
    '',
    '/a#b',
  ])
    await expect(api.request({ path, token })).rejects.toThrow('Expected a path of ESI')
  await expect(api.request({ path: '/a?page=2', token })).rejects.toThrow('must have no page')
  const arrivals = (eve.sso.fault = vi.fn())
  eve.esi.fault = () => ({ status: 302, headers: { location: `${eve.settings.ssoUrl}/oauth/jwks` } })
  expect(await getSkills(id)).toMatchObject({ status: 'unavailable' })
  expect(arrivals).not.toHaveBeenCalled()

  // With a fresh access token, a request reads the tokens and the pauses, and writes nothing.
  eve.esi.fault = eve.sso.fault = undefined
  await pass(MINUTE).then(() => getSkills(id))
  await pass(MINUTE)
  const plugin = server.app.plugins.all.find((each) => each.id === 'eve')!
  const context = server.app.plugins.contextOf(plugin)
  const sql = vi.fn(context.sql)
  await (plugin.provides![0]!.create({ ...context, sql: sql as any }) as any).request({
    path: `/characters/${id}/skills`,
    token,
  })
  expect(sql.mock.calls.map(([text]) => text[0]!.trim().split(' ')[0])).toEqual(['SELECT', 'SELECT'])
})

test('each limit pauses only what it covers, and an outage is not flooded', async () => {
  const { eve, api, ids, pass, getAssets, getSkills, inMinutes, takeStatuses, health } =
    await startWithTokens(3)
  const [ada, bo, cy] = ids as [string, string, string]
  const { esi } = eve

  esi.fault = () => failure(429, 'Too many requests', { 'retry-after': '300' })
  expect(await getSkills(ada)).toMatchObject({ status: 'unavailable', retryAt: inMinutes(5) })
  esi.fault = undefined
  esi.bucketSizes['char-detail'] = 12
  expect([await getSkills(ada), await getAssets(ada), await getSkills(bo)]).toMatchObject([
    { status: 'unavailable', retryAt: inMinutes(5) },
    { status: 'ok' },
    { status: 'ok' },
  ])
  await pass(MINUTE)
  expect(await getSkills(bo)).toMatchObject({ status: 'unavailable', retryAt: inMinutes(14) })
  expect([takeStatuses(), (await health()).requests]).toEqual([[429, 200, 200], 'ok: None are paused.'])

  esi.leaveErrors(11)
  expect(await api.request({ path: '/characters/1' })).toMatchObject({ status: 'refused', httpStatus: 404 })
  expect(await getSkills(cy)).toMatchObject({ status: 'unavailable' })
  expect([takeStatuses(), (await health()).requests]).toEqual([
    [404],
    expect.stringMatching(/^bad.*limit on errors/),
  ])

  await pass(15 * MINUTE)
  esi.bucketSizes['char-detail'] = 600
  esi.fault = ({ path }) => path.endsWith('/skills') && { status: 503, text: '<html>' }
  for (const minutes of [1, 2, 4]) {
    for (const id of range(5).flatMap(() => ids))
      expect(await getSkills(id)).toMatchObject({ status: 'unavailable' })
    await pass(minutes * MINUTE)
  }
  expect(takeStatuses()).toHaveLength(12)
  expect(await getAssets(bo)).toMatchObject({ status: 'ok' })
  esi.fault = undefined
  expect(await getSkills(cy)).toMatchObject({ status: 'ok' })

  const histories = await Promise.all(
    range(141).map((number) =>
      api.request({ path: `/characters/${eve.put(String(93_000_000 + number))}/corporationhistory` }),
    ),
  )
  expect(histories.filter(({ status }) => status !== 'ok')).toMatchObject([{ retryAt: inMinutes(1) }])
})
