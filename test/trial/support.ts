import { waitUntilIdle } from '../../server/testing/wait-until-idle.ts'
import { community, importRows, pilot, row } from '../import/export.ts'
import { createFakeService } from '../services/support.ts'
import { createCommunityBuilder } from '../support/community.ts'
import { startServer, type TestServer } from '../support/server.ts'

export const UNSCHEDULED = { validationSchedule: false, driftSchedule: false } as const

export const settle = ({ app }: Pick<TestServer, 'app'>) => waitUntilIdle(app, 120_000)

export async function loadForecast({ admin }: Pick<TestServer, 'admin'>) {
  const { trial } = await admin.query(`{ trial { forecast {
    movedUserCount graceUserCount services { serviceId problem } holds { holdId name } outputs { kind names }
    unavailableFilters { name } changes(first: 500) { nodes { kind serviceId userId username message isHeld } } } } }`)
  return { ...trial.forecast, changes: trial.forecast.changes.nodes }
}

/**
 * An export in which the state Member gives Discord, and everybody has an account there. Ada and `others` are members.
 * Bob is a guest, and is in Fleet although he fails its filter.
 */
export function exportWithAccounts(others: readonly string[] = []) {
  const rows = [...community(), ...others.flatMap((name, index) => pilot(13 + index, name))]
  rows.find(({ fields }) => fields.name === 'Member').fields.permissions = [
    ['access_discord', 'discord', 'discorduser'],
  ]
  const users = rows.filter(({ model }) => model === 'auth.user')
  return [
    ...rows,
    ...users.map(({ pk, fields }) =>
      row('discord.discorduser', pk, { uid: 500 + pk, username: fields.username }),
    ),
  ]
}

/** Starts a server, and imports an export as a trial. A service in memory plays Discord, and has the export's accounts. */
export async function startTrialServer(rows: any[], { config = {}, hooks = {} }: any = {}) {
  const service = createFakeService({ id: 'discord', syncNickname: undefined, ...hooks })
  const server = await startServer({
    config: { ...config, services: UNSCHEDULED, plugins: [service.plugin, ...(config.plugins ?? [])] },
  })
  await importRows(server, rows, { isTrial: true })
  for (const { fields } of rows.filter(({ model }) => model === 'discord.discorduser'))
    service.members.set(fields.username, { groupIds: [], nickname: fields.username })
  return { ...server, service, community: createCommunityBuilder(server) }
}
