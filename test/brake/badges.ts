import { defineFilter, defineLoss, definePlugin, z } from '@muster-auth/sdk'

/** A plugin whose users have a badge until an outside system has withdrawn it, and the brake has let that pass. */
export function createBadges() {
  const faults = { apply: false, count: false }
  const loss = defineLoss({
    id: 'badges',
    title: 'badges',
    countUsers: async ({ sql }) =>
      faults.count ? NaN : (await sql<any>`SELECT count(*) FROM badges`)[0].count,
    listDue: async ({ sql }) =>
      new Map(
        (await sql<any>`SELECT user_id FROM badges WHERE is_withdrawn`).map((row) => [
          row.user_id,
          'Withdrawn',
        ]),
      ),
    async apply(userIds, { sql, users }) {
      await sql`DELETE FROM badges WHERE user_id = ANY(${userIds})`
      if (faults.apply) throw new Error('It is broken')
      await users.reportChange(userIds)
    },
  })
  const filter = defineFilter({
    id: 'has',
    name: 'Has a badge',
    description: 'Has a badge.',
    config: z.object({ colour: z.string().default('red') }),
    needs: [],
    async auditFilter(users, _config, { sql }) {
      const ids = new Set((await sql<any>`TABLE badges`).map((row) => row.user_id))
      return new Map(
        users.map(({ id }) => [
          id,
          { check: ids.has(id), fix: { label: 'Get a badge', url: '/characters' } },
        ]),
      )
    },
  })
  const plugin = definePlugin({
    id: 'acme',
    migrations: [
      { name: 'badges', sql: 'CREATE TABLE badges (user_id text, is_withdrawn boolean DEFAULT false)' },
    ],
    filters: [filter],
    losses: [loss],
  })
  return { plugin, loss, filter, faults }
}
