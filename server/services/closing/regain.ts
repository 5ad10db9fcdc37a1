// Closing an account cannot be undone, so it waits until the rules have caught up with the account's user.
import { listHoldEntries } from '../../brake/holds.ts'
import { listMoveTargets } from '../../brake/subjects.ts'
import { Evaluator } from '../../filter-engine/evaluator.ts'
import { servicePermission } from '../../permissions/catalogue.ts'
import { loadGrants, projectAllPermissions, type Grants } from '../../permissions/projection.ts'
import type { App } from '../../platform/app.ts'
import { isDirectOrigin } from '../../platform/events/origin.ts'
import { reachable } from '../../platform/graph.ts'
import { ALL_FACTS } from '../../platform/plugins/manifest.ts'
import { HOUR, MINUTE, addMilliseconds } from '../../platform/time.ts'
import {
  addWork,
  createWork,
  deferWork,
  type ReconcileWork,
} from '../../smart-groups/engine/backlog-queue.ts'
import { loadUserBatches } from '../../smart-groups/engine/batches.ts'
import type { Decision } from '../../smart-groups/engine/decide.ts'
import { readsGroup } from '../../smart-groups/engine/order.ts'
import { isInForce, loadRuleSet, type Rule, type RuleSet } from '../../smart-groups/engine/rules.ts'
import { hasHoldEntry, simulateBatch } from '../../smart-groups/engine/simulate.ts'
import type { ServiceAccountRow } from '../accounts/rows.ts'
import { deriveDesiredStates } from '../desired-state/compute.ts'
import type { Service } from '../registry.ts'

/** A filter that stays silent must not keep the account of somebody who has left open for ever. */
const MAX_UNKNOWN_WAIT_MS = HOUR

const isDirect = ({ origin }: ServiceAccountRow) => origin !== null && isDirectOrigin(origin)

/**
 * Returns the ids of the users, among those of some pending accounts, who may be about to get their access back: the
 * rules would give it to them now, a filter that could give it has no answer, or the brake holds the addition that
 * gives it. A held addition does not delay what a direct act has caused.
 */
export async function findUsersRegainingAccess(
  app: App,
  service: Service,
  rows: readonly ServiceAccountRow[],
): Promise<Set<number>> {
  const grants = await loadGrants(app.db)
  const givesAccess = (target: string) =>
    target === 'superusers' || (grants.shared.get(target)?.includes(servicePermission(service.id)) ?? false)
  const indirectIds = rows.filter((row) => !isDirect(row)).map(({ userId }) => userId)
  const heldAdditions = await listHoldEntries(app.db, { kind: 'addition', target: '%' }, indirectIds)

  const ruleSet = await loadRuleSet(app, app.db)
  const granting = listRulesLeadingTo(ruleSet, ({ id }) => givesAccess(`group:${id}`))
  return new Set([
    ...heldAdditions
      .filter(
        (entry) => entry.status !== 'rejected' && listMoveTargets(entry.target, entry).some(givesAccess),
      )
      .map(({ userId }) => userId),
    ...(await simulateAccess(app, service, rows, { ruleSet, grants, granting })),
  ])
}

/** Lists the chosen smart groups, and those that their filters read. */
function listRulesLeadingTo({ rules }: RuleSet, isChosen: (rule: Rule) => boolean): Rule[] {
  const inForce = [...rules.values()].filter(isInForce)
  return [...reachable(inForce.filter(isChosen), (rule) => inForce.filter(({ id }) => readsGroup(rule, id)))]
}

async function simulateAccess(
  app: App,
  service: Service,
  rows: readonly ServiceAccountRow[],
  { ruleSet, grants, granting }: { ruleSet: RuleSet; grants: Grants; granting: readonly Rule[] },
): Promise<number[]> {
  // A service's own `hasAccess` may look at any group.
  const rules = service.definition.hasAccess ? listRulesLeadingTo(ruleSet, () => true) : granting
  if (rules.length === 0) return []
  const { catalogue } = ruleSet
  const now = app.now()
  const rowsByUser = new Map(rows.map((row) => [row.userId, row]))
  const options = {
    ruleSet: { ...ruleSet, rules: new Map(rules.map((rule) => [rule.id, rule])) },
    evaluator: new Evaluator(app, catalogue),
    now,
    work: createWork(rules.map(({ id }) => [id, 'everyone'])),
  }
  // A filter whose plugin is uninstalled will not answer soon.
  const canAnswer = ({ reads }: Rule) =>
    reads.filterIds.values().every((id) => !catalogue.filters.get(id)?.problems.length)
  const canWait = (row: ServiceAccountRow) =>
    now <
    addMilliseconds(
      row.lostAccessAt ?? now,
      isDirect(row) ? app.config.brake.closingDelayMinutes * MINUTE : MAX_UNKNOWN_WAIT_MS,
    )

  const regaining: number[] = []
  const missedWork: ReconcileWork = new Map()
  for await (const batch of loadUserBatches(
    app.db,
    { catalogue, facts: ALL_FACTS, now },
    new Set(rowsByUser.keys()),
  )) {
    const isCarriedOut = (decision: Decision) => !hasHoldEntry(batch, decision, 'waiting')
    const { decisions, unknown } = await simulateBatch(batch, { ...options, isCarriedOut })
    const desired = await deriveDesiredStates(
      app,
      app.db,
      service,
      batch.users,
      projectAllPermissions(grants, batch.users),
    )

    for (const user of batch.users) {
      const row = rowsByUser.get(Number(user.id))
      if (!row) continue
      const isUndecided = (rule: Rule) => {
        const unknownIds = unknown.get(rule.id)
        const isMember = user.groups.some(({ id }) => id === rule.group.id)
        return !isMember && canAnswer(rule) && (unknownIds === 'everyone' || unknownIds?.has(row.userId))
      }
      if (desired.get(row.userId)?.hasAccess || (canWait(row) && granting.some(isUndecided)))
        regaining.push(row.userId)
    }
    for (const { rule, userId } of decisions) {
      if (desired.get(userId)?.hasAccess) addWork(missedWork, rule.id, [userId])
    }
  }
  // The engine is usually on its way already. But no event tells it of a filter whose answer changes with time.
  await deferWork(app.db, missedWork, 'live', now)
  return regaining
}
