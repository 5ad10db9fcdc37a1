// This is the smallest complete service. A table stands in for the outside system, so replace the SQL with
// calls to your own system.
import { defineService, ServiceError } from '@muster-auth/sdk'

function assertFound(rows: readonly object[]): void {
  if (rows.length === 0) throw ServiceError.gone()
}

export const service = defineService({
  id: 'example',
  nicknameLimit: 32,

  // The server may repeat any hook, so `activate` must accept an account that an earlier call created.
  async activate({ id, username, nickname }, { sql }) {
    await sql`
      INSERT INTO members (user_id, nickname) VALUES (${id}, ${nickname}) ON CONFLICT (user_id) DO NOTHING`
    return { username }
  },

  async deleteUser({ userId }, { sql }) {
    await sql`DELETE FROM members WHERE user_id = ${userId}`
  },

  async updateGroups({ userId }, groups, { sql }) {
    const ids = groups.map(({ id }) => id)
    assertFound(await sql`UPDATE members SET group_ids = ${ids} WHERE user_id = ${userId} RETURNING user_id`)
  },

  async syncNickname({ userId }, nickname, { sql }) {
    assertFound(
      await sql`UPDATE members SET nickname = ${nickname} WHERE user_id = ${userId} RETURNING user_id`,
    )
  },

  async inspect(accounts, { sql }) {
    const members = await sql<{ userId: string; nickname: string; groupIds: string[] }>`
      SELECT user_id AS "userId", nickname, group_ids AS "groupIds" FROM members`
    const membersByUserId = new Map(members.map((member) => [member.userId, member]))
    return new Map(accounts.map(({ userId }) => [userId, membersByUserId.get(userId) ?? null]))
  },
})
