import { range } from 'es-toolkit'
import { expect, test } from 'vitest'
import { createCommunityBuilder, HOME } from '../support/community.ts'
import { startServer } from '../support/server.ts'

const all = (...terms: string[]) => ({ operator: 'all', terms })
const repeated = (times: number, id: string) => all(...range(times).map(() => id))
const kind = 'filters.expression'

test('too many terms, and too many written out, are refused in filters, drafts and forecasts', async () => {
  const server = await startServer()
  const { admin } = server
  const community = createCommunityBuilder(server)
  const leaf = await community.filter('alliance', { ids: [HOME.id] })
  const inner = await community.filter('expression', repeated(3, leaf.id))
  await community.filter('expression', repeated(500, inner.id))

  async function listRefusals(id: string, config: object) {
    const errors = 'errors { code message }'
    const { preview, forecast } = await admin.query(
      `query ($id: ID!, $config: JSON) {
        preview(filters: [{ id: $id, config: $config }]) { ${errors} }
        forecast { updateFilter(input: { id: $id, config: $config }) { ${errors} } } }`,
      { id, config },
    )
    const saved = await admin.attempt('saveRules', { filters: [{ id, config }] })
    const updated = await admin.attempt('updateFilter', { id, config })
    return [preview, forecast.updateFilter, saved, updated].map(({ errors: [error] }) => error)
  }
  const refusals = (code: string, limit: string) =>
    range(4).map(() => ({ code, message: expect.stringContaining(limit) }))

  expect(await listRefusals(inner.id, repeated(10_000, leaf.id))).toMatchObject(
    refusals('too_many_terms', '500 (limits.expressionTerms)'),
  )
  // It is the expression around the edited one that would grow from 2,000 terms to 2,500.
  expect(await listRefusals(inner.id, repeated(4, leaf.id))).toMatchObject(
    refusals('expression_too_large', '2000 (limits.expressionSize)'),
  )
  const created = { kind, name: 'Long', config: repeated(501, leaf.id) }
  expect(await admin.refusal('createFilter', created)).toBe('too_many_terms')

  // Each level names both filters of the level below, so the tree doubles although no term is repeated.
  const diamond = range(30).flatMap((level) =>
    ['a', 'b'].map((side) => ({
      key: `${side}${level}`,
      kind,
      config: level === 0 ? all(leaf.id) : all(`a${level - 1}`, `b${level - 1}`),
    })),
  )
  expect(await admin.refusal('saveRules', { filters: diamond })).toBe('expression_too_large')
  expect(await server.app.db.prisma.filter.count()).toBe(3)
})

test('an expression that was stored above the limits runs, and takes any edit that does not make it grow', async () => {
  const server = await startServer()
  const { admin, app } = server
  const community = createCommunityBuilder(server)
  await community.user('ada', ['home'])
  const leaf = await community.filter('alliance', { ids: [HOME.id] })
  const stored = await app.db.prisma.filter.create({
    data: { kind, name: 'Old', config: repeated(2500, leaf.id) },
  })
  const id = String(stored.id)
  expect(await community.audit({ id })).toMatchObject({ ada: 'PASS: alliance: passed (2500 times)' })

  await admin.mutate('updateFilter', { id, config: { ...repeated(2500, leaf.id), operator: 'one' } })
  expect((await community.audit({ id })).ada).toMatch(/^FAIL/)
  await admin.mutate('updateFilter', { id: leaf.id, config: { ids: [HOME.id], negate: true } })
  await admin.mutate('saveRules', { filters: [{ id, config: repeated(2400, leaf.id) }] })
  const grown = { id, config: repeated(2401, leaf.id) }
  expect(await admin.refusal('updateFilter', grown)).toBe('too_many_terms')
  expect(await admin.refusal('saveRules', { filters: [grown] })).toBe('too_many_terms')
})
