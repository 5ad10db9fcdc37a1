// This service uses one of the plugin's tables as its external system. Replace the queries with calls to your
// own system.
import { defineService, ServiceError, type Migration } from '@muster-auth/sdk'

export const membersTable: Migration = {
  name: 'members',
  sql: `CREATE TABLE members (user_id text PRIMARY KEY, group_names text[] NOT NULL DEFAULT '{}')`,
}

// Muster repeats a call after a failure or a crash, so each hook must be safe to repeat.
export const service = defineService({
  id: 'my-plugin',

  async activate({ id, username }, { sql }) {
    await sql`INSERT INTO members (user_id) VALUES (${id}) ON CONFLICT DO NOTHING`
    return { username }
  },

  async updateGroups({ userId }, groups, { sql }) {
    const names = groups.map(({ name }) => name)
    const updated = await sql`UPDATE members SET group_names = ${names} WHERE user_id = ${userId} RETURNING 1`
    if (updated.length === 0) throw ServiceError.gone()
  },

  async validateUser({ userId }, { sql }) {
    const found = await sql`SELECT FROM members WHERE user_id = ${userId}`
    return found.length > 0
  },

  async deleteUser({ userId }, { sql }) {
    await sql`DELETE FROM members WHERE user_id = ${userId}`
  },
})
