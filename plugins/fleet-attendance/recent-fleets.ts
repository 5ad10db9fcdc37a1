import { z, type PluginContext } from '@muster-auth/sdk'

export const DAY_MS = 24 * 60 * 60 * 1000

export const daysSchema = z.int().min(1).max(3650).default(30).meta({ title: 'Days' })

/** Returns the times of each user's fleets in the last days, newest first. A fleet counts once, even with alts. */
export async function loadRecentFleets(
  { sql, now }: PluginContext,
  userIds: readonly string[],
  days: number,
): Promise<Map<string, Date[]>> {
  const rows = await sql<{ userId: string; times: Date[] }>`
    SELECT user_id AS "userId", array_agg(flown_at ORDER BY flown_at DESC) AS times
    FROM (SELECT DISTINCT user_id, fleet_id FROM attendance WHERE user_id = ANY(${userIds})) attended
    JOIN fleets ON fleets.id = fleet_id WHERE flown_at > ${new Date(now().getTime() - days * DAY_MS)}
    GROUP BY user_id`
  return new Map(rows.map(({ userId, times }) => [userId, times]))
}
