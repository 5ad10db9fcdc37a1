// Continues a rehearsed edit in memory: the engine catches up, and the services close the accounts without access.
import { loadFilterCatalogue } from '../filter-engine/catalogue.ts'
import { Evaluator } from '../filter-engine/evaluator.ts'
import type { UserFacts } from '../filter-engine/facts.ts'
import {
  loadGrants,
  projectAllPermissions,
  type Grants,
  type ProjectedPermissions,
} from '../permissions/projection.ts'
import type { App } from '../platform/app.ts'
import { isDirectOrigin, mergeOrigins, type ChangeOrigin } from '../platform/events/origin.ts'
import { deriveDesiredStates } from '../services/desired-state/compute.ts'
import { listInstalledServices } from '../services/registry.ts'
import { eventsToWork, type TriggerEvent } from '../smart-groups/engine/affected-rules.ts'
import { loadUserBatches, type UserBatch } from '../smart-groups/engine/batches.ts'
import type { Decision } from '../smart-groups/engine/decide.ts'
import { hasHoldEntry, simulateBatch } from '../smart-groups/engine/simulate.ts'
import type { RehearsalResult } from './rehearse.ts'
import type { EndedWait, Releases } from './releases.ts'

/** What one user has at one moment. */
export interface UserAccess extends ProjectedPermissions {
  readonly facts: UserFacts
  /** The ids of the services that the user may use. */
  readonly serviceIds: ReadonlySet<string>
}

export interface UserProjection {
  readonly before: UserAccess
  /** Undefined if the user is deleted. */
  readonly after: UserAccess | undefined
  /** What the edit itself did to the user. */
  readonly events: readonly TriggerEvent[]
  /** What the engine would then decide. */
  readonly decisions: readonly Decision[]
  /** The origin of the user's closed accounts. */
  readonly origin: ChangeOrigin
}

/** By default, a projection has only the effects of its edit, and assumes that the brake holds none of them. */
interface ProjectionOptions {
  readonly isForEveryone?: boolean
  readonly isAllowed?: (decision: Decision) => boolean
  /** Decides about each account whose user has no access, whether or not the edit is the cause. */
  readonly isClosed?: (serviceId: string, userId: number) => boolean
}

/** Closing an account can cost a group, which can cost another account. No real chain is longer than this. */
const MAX_ROUNDS = 5

/** Yields the users whom an edit may affect, a batch at a time, in the order of their ids. */
export async function* projectUsers(
  app: App,
  rehearsed: RehearsalResult,
  releases: Releases,
  { isForEveryone, isAllowed = () => true, isClosed }: ProjectionOptions = {},
): AsyncGenerator<{ projections: UserProjection[]; endedWaits: EndedWait[] }> {
  const { ruleSet, touched, facts } = rehearsed
  const now = app.now()
  const evaluator = new Evaluator(app, ruleSet.catalogue, rehearsed.pluginResults)
  const grantsBefore = await loadGrants(app.db)
  const eventsByUser = Map.groupBy(rehearsed.events, ({ userId }) => userId)
  const ruleEvents = eventsByUser.get(null) ?? []
  const affectsEveryone =
    isForEveryone || ruleEvents.length > 0 || rehearsed.work.values().some((users) => users === 'everyone')
  const userSet = affectsEveryone
    ? 'everyone'
    : new Set([...touched.keys()].map(Number).toSorted((a, b) => a - b))
  const catalogue = await loadFilterCatalogue(app.db, app.plugins)

  for await (const stored of loadUserBatches(app.db, { catalogue, facts, now }, userSet)) {
    const before = await loadAccess(app, grantsBefore, stored.users)
    const getEvents = ({ id }: UserFacts) => eventsByUser.get(Number(id)) ?? []
    const ownEvents = stored.users.flatMap(getEvents)
    const batch: UserBatch = {
      ...stored,
      catalogue: ruleSet.catalogue,
      // The users are copied, because the simulation changes them and a rehearsal may be projected again.
      users: stored.users
        .flatMap((user) => (touched.has(user.id) ? (touched.get(user.id) ?? []) : user))
        .map((user) => ({ ...user })),
      standings: rehearsed.standings,
      events: [...stored.events, ...ruleEvents, ...ownEvents],
    }
    // A move that waits in a hold already is no effect of this edit, unless the edit releases it.
    const isCarriedOut = (decision: Decision) =>
      (!hasHoldEntry(batch, decision, 'waiting') && isAllowed(decision)) ||
      (releases.get(`group:${decision.rule.id}`)?.has(decision.userId) ?? false)
    const endedWaits: EndedWait[] = []
    const decisions: Decision[] = []
    let after = new Map<string, UserAccess>()
    let origins = new Map<number, ChangeOrigin>()
    for (let round = 0, { work } = rehearsed; round < MAX_ROUNDS && (round === 0 || work.size > 0); round++) {
      const simulation = await simulateBatch(batch, { ruleSet, evaluator, now, work, isCarriedOut })
      decisions.push(...simulation.decisions)
      for (const { holdId, userId, reasonKeys, origin } of simulation.holdUpdates) {
        if (reasonKeys.length === 0 && !isDirectOrigin(origin)) endedWaits.push({ userId, hold: holdId })
      }
      after = await loadAccess(app, rehearsed.grants, batch.users)
      origins = mergeOriginsByUser([...ownEvents, ...decisions])
      const closings = closeAccountsInMemory(before, after, origins, releases, isClosed)
      batch.events.push(...closings)
      work = eventsToWork(closings, ruleSet)
    }

    const decisionsByUser = Map.groupBy(decisions, ({ userId }) => String(userId))
    const projections = [...before].map(([id, access]) => ({
      before: access,
      after: after.get(id),
      events: getEvents(access.facts),
      decisions: decisionsByUser.get(id) ?? [],
      origin: origins.get(Number(id)) ?? 'edit',
    }))
    yield { projections, endedWaits: [...endedWaits, ...projections.flatMap(listCancelledClosings)] }
  }
}

function listCancelledClosings({ before, after, origin }: UserProjection): EndedWait[] {
  if (isDirectOrigin(origin)) return []
  return before.facts.serviceAccounts
    .filter(({ serviceId }) => !before.serviceIds.has(serviceId) && after?.serviceIds.has(serviceId))
    .map(({ serviceId }) => ({ userId: Number(before.facts.id), hold: `service:${serviceId}` }))
}

function mergeOriginsByUser(
  causes: readonly Pick<TriggerEvent, 'userId' | 'origin'>[],
): Map<number, ChangeOrigin> {
  const origins = new Map<number, ChangeOrigin>()
  for (const { userId, origin } of causes)
    if (userId !== null) origins.set(userId, mergeOrigins(origins.get(userId), origin))
  return origins
}

async function loadAccess(
  app: App,
  grants: Grants,
  users: readonly UserFacts[],
): Promise<Map<string, UserAccess>> {
  const permissions = projectAllPermissions(grants, users)
  const byService = await Promise.all(
    listInstalledServices(app).map(async (service) => ({
      id: service.id,
      desired: await deriveDesiredStates(app, app.db, service, users, permissions),
    })),
  )
  return new Map(
    users.map((facts) => {
      const userId = Number(facts.id)
      // An override that cannot tell closes no account.
      const allowed = byService.filter(({ desired }) => desired.get(userId)?.hasAccess !== false)
      const granted = (facts.isActive && permissions.get(userId)) || { isSuperuser: false, permissions: [] }
      return [facts.id, { ...granted, facts, serviceIds: new Set(allowed.map(({ id }) => id)) }]
    }),
  )
}

/** Takes the accounts whose access is lost out of the facts, and returns the events that this would cause. */
function closeAccountsInMemory(
  before: ReadonlyMap<string, UserAccess>,
  after: ReadonlyMap<string, UserAccess>,
  origins: ReadonlyMap<number, ChangeOrigin>,
  releases: Releases,
  isClosed: ProjectionOptions['isClosed'],
): TriggerEvent[] {
  return [...after].flatMap(([id, { facts, serviceIds }]) => {
    // Deactivation, and an admin's move of the user to another state, also end a closing that waits.
    const endsWait =
      !facts.isActive ||
      (origins.get(Number(id)) === 'admin' && facts.state.id !== before.get(id)?.facts.state.id)
    const isLost = ({ serviceId }: { serviceId: string }) =>
      !serviceIds.has(serviceId) &&
      (isClosed?.(serviceId, Number(id)) ??
        (endsWait ||
          before.get(id)?.serviceIds.has(serviceId) ||
          releases.get(`service:${serviceId}`)?.has(Number(id))))
    const lost = facts.serviceAccounts.filter(isLost)
    facts.serviceAccounts = facts.serviceAccounts.filter((account) => !isLost(account))
    return lost.map(({ serviceId }) => ({
      type: 'service_account_changed',
      userId: Number(id),
      origin: origins.get(Number(id)) ?? 'edit',
      data: { serviceId },
    }))
  })
}
