import type { Fact } from '@muster-auth/sdk'
import { chunk, uniq, uniqBy } from 'es-toolkit'
import type { AssumedResults } from '../filter-engine/evaluator.ts'
import { FactLoader, type UserFacts } from '../filter-engine/facts.ts'
import { loadGrants, type Grants } from '../permissions/projection.ts'
import type { Actor } from '../platform/access/actor.ts'
import type { App } from '../platform/app.ts'
import type { RehearsalOptions } from '../platform/change.ts'
import { getDefaultOrigin } from '../platform/events/origin.ts'
import type { RehearsedEdit } from '../platform/graphql/mutation.ts'
import { ALL_FACTS } from '../platform/plugins/manifest.ts'
import { listInstalledServices } from '../services/registry.ts'
import { eventsToWork, type TriggerEvent } from '../smart-groups/engine/affected-rules.ts'
import { addWork, createWork, type ReconcileWork } from '../smart-groups/engine/backlog-queue.ts'
import { listNeededFacts } from '../smart-groups/engine/batches.ts'
import { loadRuleSet, type RuleSet } from '../smart-groups/engine/rules.ts'
import { loadStandings, type Standings } from '../smart-groups/engine/standing.ts'
import { mergeAssumedResults, rehearsePluginFilters } from './plugin-results.ts'

const EVERY_USER = { from: 0, to: 2 ** 31 - 1 }
const NO_USER = { from: 0, to: -1 }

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
  /** What filters would say whose plugins' own data the edit changes. */
  readonly pluginResults: AssumedResults
}

/** A rehearsal keeps the lock, so an edit that affects many users is rehearsed once for each slice of them. */
export async function rehearseEdit(
  app: App,
  actor: Actor,
  edit: RehearsedEdit,
  { needsAllFacts = false } = {},
): Promise<RehearsalResult> {
  const plans: RehearsalOptions['plans'] = new Map()
  const whole = await rehearseSlice(app, actor, edit, { plans, needsAllFacts })
  if (plans.size === 0) return whole

  const userIds = uniq([...plans.values()].flatMap((plan) => plan.userIds)).toSorted((a, b) => a - b)
  const starts = chunk(userIds, app.usersPerChange).map(([first = 0], index) =>
    index === 0 ? EVERY_USER.from : first,
  )
  const parts: RehearsalResult[] = []
  for (const [index, from] of starts.entries()) {
    const slice = { from, to: (starts[index + 1] ?? EVERY_USER.to + 1) - 1 }
    parts.push(await rehearseSlice(app, actor, edit, { plans, slice, needsAllFacts }))
  }
  const standings = Map.groupBy(
    parts.flatMap((part) => [...part.standings]),
    ([groupId]) => groupId,
  )
  return {
    ...whole,
    events: [
      ...uniqBy(
        parts.flatMap(({ events }) => events.filter(({ userId }) => userId === null)),
        (event) => JSON.stringify(event),
      ),
      ...parts.flatMap(({ events }) => events.filter(({ userId }) => userId !== null)),
    ],
    grants: parts[0]?.grants ?? whole.grants,
    heldKeys: new Set(parts.flatMap(({ heldKeys }) => [...heldKeys])),
    work: createWork(parts.flatMap(({ work }) => [...work])),
    touched: new Map(parts.flatMap(({ touched }) => [...touched])),
    pluginResults: mergeAssumedResults(parts.map(({ pluginResults }) => pluginResults)),
    standings: new Map(
      standings
        .entries()
        .map(([groupId, own]) => [groupId, new Map(own.flatMap(([, byUser]) => [...byUser]))]),
    ),
  }
}

function rehearseSlice(
  app: App,
  actor: Actor,
  edit: RehearsedEdit,
  options: RehearsalOptions & { readonly needsAllFacts: boolean },
): Promise<RehearsalResult> {
  return app.rehearse(actor, options, async (change, rehearsal) => {
    const extraWork = [...((await edit(change)) ?? [])]
    const slice = options.slice ?? (options.plans.size > 0 ? NO_USER : EVERY_USER)
    const isInSlice = (userId: number) => userId >= slice.from && userId <= slice.to
    const events = rehearsal.events
      .filter(({ type, userId }) => type !== 'notified' && (userId == null || isInSlice(userId)))
      .map(({ type, data, userId = null, origin = getDefaultOrigin(actor, userId) }) => ({
        type,
        data,
        userId,
        origin,
      }))
    const ruleSet = await loadRuleSet(app, change)
    const work = eventsToWork(events, ruleSet)
    for (const [groupId, users] of extraWork)
      addWork(work, groupId, users === 'everyone' ? users : [...users].filter(isInSlice))

    // A service's own `hasAccess` may read any fact.
    const needsAllFacts =
      options.needsAllFacts ||
      listInstalledServices(app).some(({ definition }) => definition.hasAccess !== undefined)
    const facts: readonly Fact[] = needsAllFacts
      ? ALL_FACTS
      : [...listNeededFacts([...ruleSet.rules.values()]), 'serviceAccounts']
    const userIds = [
      ...new Set([
        ...events.flatMap(({ userId }) => userId ?? []),
        ...extraWork.flatMap(([, users]) => (users === 'everyone' ? [] : [...users].filter(isInSlice))),
      ]),
    ]
    const touched = new Map<string, UserFacts | undefined>(userIds.map((id) => [String(id), undefined]))
    for (const user of await new FactLoader(change, ruleSet.catalogue, facts).load(userIds))
      touched.set(user.id, user)

    const standings = await loadStandings(change, slice, change.now)
    return {
      events,
      heldKeys: rehearsal.heldKeys,
      ruleSet,
      grants: await loadGrants(change),
      work,
      facts,
      touched,
      standings,
      // This comes last, because a filter whose statement fails leaves the transaction unusable.
      pluginResults: await rehearsePluginFilters(app, ruleSet, rehearsal.events, touched),
    }
  })
}
