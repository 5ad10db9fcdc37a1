import { defineFilter, z, type FilterAnswer } from '@muster-auth/sdk'
import { listEveIds, listRemovals } from './hits.ts'

export const notListedFilter = defineFilter({
  id: 'not-listed',
  title: 'Not on the watchlist',
  description: 'No character of the user is on the watchlist, and neither is its corporation or alliance.',
  config: z.strictObject({
    negate: z
      .boolean()
      .default(false)
      .meta({ title: 'Negate', description: 'Pass only those who are on the watchlist.' }),
  }),
  needs: ['characters'],
  readsUsername: false,
  describe: ({ negate }) => (negate ? 'Must be on the watchlist' : 'Must not be on the watchlist'),
  async auditFilter(users, { negate }, context) {
    const removals = await listRemovals(context, { userIds: users.map(({ id }) => id) })
    const eveIds = new Set(users.flatMap(({ characters }) => characters.flatMap(listEveIds)))
    for (const { id } of removals) eveIds.add(id)
    const rows = await context.sql<{ eveId: string }>`
      SELECT eve_id AS "eveId" FROM entries WHERE NOT is_note AND eve_id = ANY(${[...eveIds]})`
    const listed = new Set(rows.map(({ eveId }) => eveId))
    const removerIds = new Set(removals.filter(({ id }) => listed.has(id)).map(({ userId }) => userId))
    // The user can read the message. It names no character, so that it does not tell them which alt to remove.
    const hit: FilterAnswer = { check: negate, message: 'On the watchlist', bypassesBrake: true }
    const miss: FilterAnswer = { check: !negate, message: 'Not on the watchlist' }
    return new Map(
      users.map(({ id, characters }) => [
        id,
        removerIds.has(id) ||
        characters.some((character) => listEveIds(character).some((eveId) => listed.has(eveId)))
          ? hit
          : miss,
      ]),
    )
  },
})
