import type { Fact } from '@muster-auth/sdk'
import { FactLoader, type UserFacts } from '../filter-engine/facts.ts'
import { loadGrants, type Grants } from '../permissions/projection.ts'
import type { Actor } from '../platform/access/actor.ts'
import type { App } from '../platform/app.ts'
import { getDefaultOrigin } from '../platform/events/origin.ts'
import type { RehearsedEdit } from '../platform/graphql/mutation.ts'
import { ALL_FACTS } from '../platform/plugins/manifest.ts'
import { listInstalledServices } from '../services/registry.ts'
import { eventsToWork, type TriggerEvent } from '../smart-groups/engine/affected-rules.ts'
import { addWork, type ReconcileWork } from '../smart-groups/engine/backlog-queue.ts'
import { listNeededFacts } from '../smart-groups/engine/batches.ts'
import { loadRuleSet, type RuleSet } from '../smart-groups/engine/rules.ts'
import { loadStandings, type Standings } from '../smart-groups/engine/standing.ts'

const EVERY_USER = { from: 0, to: 2 ** 31 - 1 }

/** The community as it would be at the moment that an edit commits. */
export interface RehearsalResult {
  readonly events: readonly TriggerEvent[]
  readonly heldKeys: ReadonlySet<string>
  readonly ruleSet: RuleSet
  readonly grants: Grants
  /** The evaluations that would follow. */
  readonly work: ReconcileWork
  /** The facts that the rest of the forecast needs. */
  readonly facts: readonly Fact[]
  /** The users whom the edit itself has touched, by id. A deleted user has no facts. */
  readonly touched: ReadonlyMap<string, UserFacts | undefined>
  readonly standings: Standings
}

export function rehearseEdit(app: App, actor: Actor, edit: RehearsedEdit): Promise<RehearsalResult> {
  return app.rehearse(actor, async (change, rehearsal) => {
    const extraWork = [...((await edit(change)) ?? [])]
    const events = rehearsal.events
      .filter(({ type }) => type !== 'notified')
      .map(({ type, data, userId = null, origin = getDefaultOrigin(actor, userId) }) => ({
        type,
        data,
        userId,
        origin,
      }))
    const ruleSet = await loadRuleSet(app, change)
    const work = eventsToWork(events, ruleSet)
    for (const [groupId, users] of extraWork) addWork(work, groupId, users)

    // A service's own `hasAccess` may read any fact.
    const needsAllFacts = listInstalledServices(app).some(
      ({ definition }) => definition.hasAccess !== undefined,
    )
    const facts: readonly Fact[] = needsAllFacts
      ? ALL_FACTS
      : [...listNeededFacts([...ruleSet.rules.values()]), 'serviceAccounts']
    const userIds = [
      ...new Set([
        ...events.flatMap(({ userId }) => userId ?? []),
        ...extraWork.flatMap(([, users]) => (users === 'everyone' ? [] : [...users])),
      ]),
    ]
    const touched = new Map<string, UserFacts | undefined>(userIds.map((id) => [String(id), undefined]))
    for (const user of await new FactLoader(change, ruleSet.catalogue, facts).load(userIds))
      touched.set(user.id, user)

    const standings = await loadStandings(change, EVERY_USER, change.now)
    return {
      events,
      heldKeys: rehearsal.heldKeys,
      ruleSet,
      grants: await loadGrants(change),
      work,
      facts,
      touched,
      standings,
    }
  })
}
