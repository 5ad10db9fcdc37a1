import { eveApi } from '@muster-auth/sdk'
import { uniq } from 'es-toolkit'
import { loadHoldTargetName } from '../brake/announce.ts'
import { getUnavailableReason, loadFilterCatalogue } from '../filter-engine/catalogue.ts'
import type { Actor } from '../platform/access/actor.ts'
import type { App } from '../platform/app.ts'
import { listLinkSenders } from '../platform/plugins/hooks.ts'
import { listInstalledServices } from '../services/registry.ts'
import { requireTrial } from './go-live.ts'
import { projectGoLive } from './project.ts'
import { forecastServices, type GoLiveService } from './service-forecast.ts'

export const GO_LIVE_OUTPUT_KINDS = {
  webhooks: 'The summaries of runs are posted to the webhooks of these smart groups.',
  webhook_endpoints: 'Events are sent to these webhook endpoints.',
  notices: 'Notifications are forwarded through these services.',
  links: 'Verification and reset links are sent by these plugins.',
  tokens: 'EVE tokens are refreshed by these plugins, after which those in Alliance Auth may no longer work.',
  passwords: 'Muster checks imported passwords for these services, in place of their present authenticator.',
} as const

export interface GoLiveOutput {
  readonly kind: keyof typeof GO_LIVE_OUTPUT_KINDS
  readonly names: readonly string[]
}

export interface GoLiveHold {
  /** Undefined if the hold is yet to open. */
  readonly holdId: number | undefined
  readonly name: string
}

export interface UnavailableFilter {
  readonly filterId: number
  readonly name: string
  readonly reason: string
}

export interface GoLiveForecast {
  readonly movedUserCount: number
  readonly graceUserCount: number
  readonly services: readonly GoLiveService[]
  readonly holds: readonly GoLiveHold[]
  readonly unavailableFilters: readonly UnavailableFilter[]
  readonly outputs: readonly GoLiveOutput[]
}

async function listHolds(app: App, heldTargets: readonly string[]): Promise<GoLiveHold[]> {
  const open = await app.db.prisma.hold.findMany({ where: { status: 'open' }, orderBy: { id: 'asc' } })
  const coming = uniq(heldTargets).filter((target) => !open.some((hold) => hold.target === target))
  const holds: GoLiveHold[] = []
  for (const { id, target } of [...open, ...coming.map((each) => ({ id: undefined, target: each }))])
    holds.push({ holdId: id, name: await loadHoldTargetName(app, app.db, { target }) })
  return holds
}

async function listUnavailableFilters(app: App): Promise<UnavailableFilter[]> {
  const { filters } = await loadFilterCatalogue(app.db, app.plugins)
  return [...filters.values()].flatMap((filter) => {
    const reason = getUnavailableReason(filter)
    return reason ? { filterId: filter.id, name: filter.name, reason } : []
  })
}

async function listOutputs(app: App): Promise<GoLiveOutput[]> {
  const listNames = async (sql: string) => (await app.db.tuples<[name: string]>(sql)).flat()
  const idsWithHashes = await listNames(
    'SELECT DISTINCT service_id FROM service_accounts WHERE imported_password_hash IS NOT NULL',
  )
  const outputs: GoLiveOutput[] = [
    {
      kind: 'webhooks',
      names: await listNames(
        'SELECT name FROM groups WHERE id IN (SELECT group_id FROM webhooks WHERE is_enabled) ORDER BY name',
      ),
    },
    {
      kind: 'webhook_endpoints',
      names: await listNames('SELECT name FROM webhook_endpoints WHERE is_enabled ORDER BY name'),
    },
    {
      kind: 'notices',
      names: listInstalledServices(app).flatMap(({ title, definition }) => (definition.notify ? title : [])),
    },
    { kind: 'links', names: listLinkSenders(app).map(({ id, title = id }) => title) },
    {
      kind: 'tokens',
      names: app.plugins.all.flatMap(({ id, title = id, provides }) =>
        provides?.some((api) => api.id === eveApi.id) ? title : [],
      ),
    },
    {
      kind: 'passwords',
      names: listInstalledServices(app).flatMap(({ id, title, definition }) =>
        definition.acceptImportedPasswords && idsWithHashes.includes(id) ? title : [],
      ),
    },
  ]
  return outputs.filter(({ names }) => names.length > 0)
}

/** Says what `goLive` would lead to. It changes nothing, and only reads from the services. */
export async function forecastGoLive(app: App, actor: Actor): Promise<GoLiveForecast> {
  await requireTrial(app.db)
  const projection = await projectGoLive(app, actor)
  const services = await forecastServices(app, projection)
  const heldServices = services.filter(({ changes }) => changes.some(({ isHeld }) => isHeld))
  return {
    movedUserCount: projection.movedUserCount,
    graceUserCount: projection.graceUserCount,
    services,
    holds: await listHolds(app, [
      ...projection.heldTargets,
      ...heldServices.map(({ serviceId }) => `service:${serviceId}`),
    ]),
    unavailableFilters: await listUnavailableFilters(app),
    outputs: await listOutputs(app),
  }
}
