import { defineHandler, definePlugin, events, type Plugin } from '@muster-auth/sdk'
import { attendedFilter } from './filter.ts'
import { migrations } from './migrations.ts'
import { deleteFleet, recordFleet, recordPermission } from './mutations.ts'
import { attendancePanel, fleetsPage } from './pages.ts'
import { attendanceQuery, fleetCountField } from './queries.ts'
import { translations } from './translations.ts'

const forgetUser = defineHandler({
  id: 'forget-user',
  event: events.user_deleted,
  async handle({ userId }, { sql }) {
    await sql`DELETE FROM attendance WHERE user_id = ${userId}`
  },
})

/** Records who flew in which fleet, and lets groups require it. It is the example for authors, and is off by default. */
export const fleetAttendance = (): Plugin =>
  definePlugin({
    id: 'fleet-attendance',
    title: 'Fleet attendance',
    description: 'Commanders record who flew in a fleet, and groups can require a number of fleets.',
    migrations,
    permissions: [recordPermission],
    mutations: [recordFleet, deleteFleet],
    pagedQueries: [attendanceQuery],
    userFields: [fleetCountField],
    pages: [fleetsPage],
    userPanels: [attendancePanel],
    filters: [attendedFilter],
    handlers: [forgetUser],
    translations,
  })
