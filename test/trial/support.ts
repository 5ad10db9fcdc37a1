import { listTables, toQualifiedName } from '../../server/backup/catalog.ts'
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

/** Returns one line for each difference from the export, by username. */
export async function loadDifferences({ admin }: Pick<TestServer, 'admin'>, args = 'first: 100') {
  const { trial } = await admin.query(`{ trial { comparison { users(${args}) { nodes {
    username differences { kind status serviceTitle exported muster reason } } } } } }`)
  const describe = ({ kind, status, serviceTitle, exported, muster, reason }) =>
    `${status} ${kind}${serviceTitle ? ` on ${serviceTitle}` : ''}: ${exported} → ${muster}. ${reason}`
  return Object.fromEntries<string[]>(
    trial.comparison.users.nodes.map(({ username, differences }) => [username, differences.map(describe)]),
  )
}

const LOGS_AND_COPIES =
  /^(events|event_cursors|postponed_runs|audit_log|trials|imports|trial_rows|secret_key_check|erased_state_moves)$/
const KEPT_IDS = /^(users|groups|states|filters|characters|organizations|import_keys)$/

/** Reads every table but the logs. It leaves out the ids that an import does not keep, and what is random. */
export async function dumpCommunity({ app }: Pick<TestServer, 'app'>) {
  const dump: Record<string, string[]> = {}
  for (const table of await listTables(app.db)) {
    if (LOGS_AND_COPIES.test(table.name)) continue
    const omitted = [
      'session_generation',
      'check_at',
      'sealed_url',
      'rule_id',
      'token',
      'refresh_token',
      'access_token',
      KEPT_IDS.test(table.name) ? '' : 'id',
    ]
    const rows = await app.db.tuples<[string]>(
      `SELECT (to_jsonb(t) - $1::text[])::text FROM ${toQualifiedName(table)} t ORDER BY 1`,
      [omitted],
    )
    if (rows.length > 0) dump[toQualifiedName(table)] = rows.flat()
  }
  return dump
}
