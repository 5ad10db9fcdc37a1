import { definePagedQuery, defineUserField, entity, ref, z } from '@muster-auth/sdk'
import { commanders } from './mutations.ts'
import { daysSchema, loadRecentFleets } from './recent-fleets.ts'

const attendance = z
  .object({
    number: z.int32(),
    fleetId: z.int(),
    fleetName: z.string(),
    flownAt: z.date(),
    user: entity.user(),
    character: entity.character(),
  })
  .meta({ title: 'FleetAttendance', description: 'That a character flew in a fleet.' })

export const attendanceQuery = definePagedQuery({
  name: 'fleetAttendance',
  description: 'Who flew in which fleet, with the latest record first.',
  guard: commanders,
  input: z.object({ userId: ref.user().optional(), fleetId: z.int().optional() }),
  node: attendance,
  key: 'number',
  resolve: ({ userId, fleetId, after, limit }, { sql }) => sql<z.output<typeof attendance>>`
    SELECT attendance.id AS number, fleet_id AS "fleetId", name AS "fleetName", flown_at AS "flownAt",
      user_id AS "user", character_id AS "character"
    FROM attendance JOIN fleets ON fleets.id = fleet_id
    WHERE user_id = coalesce(${userId}, user_id) AND fleet_id = coalesce(${fleetId}, fleet_id)
      AND (${after}::int IS NULL OR attendance.id < ${after})
    ORDER BY attendance.id DESC LIMIT ${limit}`,
  async count({ userId, fleetId }, { sql }) {
    const [row] = await sql<{ count: number }>`
      SELECT count(*)::int FROM attendance
      WHERE user_id = coalesce(${userId}, user_id) AND fleet_id = coalesce(${fleetId}, fleet_id)`
    return row?.count ?? 0
  },
})

export const fleetCountField = defineUserField({
  name: 'fleetCount',
  description: 'How many fleets the user has attended in the last days.',
  visibleTo: commanders,
  input: z.object({ days: daysSchema }),
  output: z.int(),
  async resolve(userIds, context, { days }) {
    const recent = await loadRecentFleets(context, userIds, days)
    return new Map(userIds.map((id) => [id, recent.get(id)?.length ?? 0]))
  },
})
