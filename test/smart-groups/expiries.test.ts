import { defineFilter, definePlugin, z } from '@muster-auth/sdk'
import { expect, test } from 'vitest'
import { DAY, MINUTE } from '../../server/platform/time.ts'
import { startEngine } from './support.ts'

/** A filter that a user passes until their time in `ends`. It gives no message. */
async function setUp() {
  const ends = new Map<string, number>()
  const asked: string[] = []
  const ticket = defineFilter({
    id: 'ticket',
    title: 'Has a ticket',
    description: '',
    config: z.object({ reportsPast: z.boolean().default(false) }),
    needs: [],
    auditFilter: (users, { reportsPast }, { now }) =>
      new Map(
        users.map(({ id, username }) => {
          asked.push(username)
          const end = ends.get(username) ?? 0
          const check = end > now().getTime()
          return [id, { check, validUntil: check || reportsPast ? new Date(end) : undefined }]
        }),
      ),
  })
  const server = await startEngine({ plugins: [definePlugin({ id: 'acme', filters: [ticket] })] })
  const give = (username: string, days: number) =>
    ends.set(username, server.clock.now().getTime() + days * DAY)
  return { ...server, asked, give }
}

test('a user is evaluated again at the moment when an answer runs out, also inside an expression', async () => {
  const { community, smartGroup, members, clock, asked, give, app } = await setUp()
  for (const name of ['ada', 'bo']) await community.user(name)
  give('ada', 1)
  give('bo', 2)
  const ticket = await community.filter('acme.ticket', {})
  const holders = await smartGroup('Holders', [ticket])
  const others = await smartGroup('Others', [
    await community.filter('expression', { operator: 'all', terms: [ticket.id], negate: true }),
  ])

  asked.length = 0
  clock.advance(DAY - 1)
  expect([await members(holders), asked]).toEqual([['ada', 'bo'], []])
  clock.advance(1)
  expect([await members(holders), await members(others)]).toEqual([['bo'], ['ada', 'root']])
  expect(asked).not.toContain('bo')
  expect(await app.db.prisma.membershipChange.count({ where: { cause: 'answer_expired' } })).toBe(2)

  give('bo', 5)
  clock.advance(DAY)
  expect(await members(holders)).toEqual(['bo'])
  clock.advance(4 * DAY)
  expect(await members(holders)).toEqual([])
})

test('an answer that has run out already is asked for once a minute, and an invalid date is no answer', async () => {
  const { community, smartGroup, members, clock, asked, give, admin } = await setUp()
  const filter = await community.filter('acme.ticket', { reportsPast: true })
  const group = await smartGroup('Holders', [filter])

  asked.length = 0
  clock.advance(MINUTE)
  expect([await members(group), asked]).toEqual([[], ['root']])

  give('root', Number.NaN)
  expect(await admin.query(`{ me { filterAudit(filterId: ${filter.id}) { outcome } } }`)).toEqual({
    me: { filterAudit: { outcome: 'UNKNOWN' } },
  })
})
