import { sortBy } from 'es-toolkit'
import type { RecordedResult } from '../../groups/members.ts'
import type { App } from '../../platform/app.ts'
import { reachable } from '../../platform/graph.ts'
import type { Decision } from '../engine/decide.ts'
import { listDependentRules } from '../engine/order.ts'
import type { Rule } from '../engine/rules.ts'
import type { RuleDraft } from './draft.ts'
import { forecastDecisions } from './forecast.ts'

export type PreviewEffect = 'JOIN' | 'LEAVE' | 'GRACE'

/** What would happen to one user in one group. */
export interface PreviewEntry {
  readonly rule: Rule
  readonly userId: number
  readonly effect: PreviewEffect
  readonly reason: string
  readonly results: readonly RecordedResult[]
  /** When the first of the new grace periods would end. */
  readonly graceEndsAt: Date | undefined
}

export interface PreviewCounts extends Record<PreviewEffect, number> {
  readonly rule: Rule
  /** How many of the users who leave would bypass the brake. */
  unbraked: number
}

/** Which entries to list. They are ordered by user and then by group. */
interface PreviewWindow {
  readonly after: readonly [userId: number, groupId: number] | undefined
  readonly take: number
  matches(entry: PreviewEntry): boolean
}

export interface Preview {
  /** The counts of each group that the edit can affect, with the edited groups first. */
  readonly groups: readonly PreviewCounts[]
  readonly entries: PreviewEntry[]
  /** How many entries match, inside the window or outside it. */
  readonly totalCount: number
}

function getEffect({ action, gracesStarted }: Decision): PreviewEffect | undefined {
  if (action === 'keep') return gracesStarted.length > 0 ? 'GRACE' : undefined
  return action === 'add' ? 'JOIN' : 'LEAVE'
}

const isAfter = (
  { userId, rule }: PreviewEntry,
  [lastUserId, lastGroupId]: PreviewWindow['after'] = [0, 0],
) => userId > lastUserId || (userId === lastUserId && rule.id > lastGroupId)

/** Counts what a draft would do to every user. Only the window's entries are kept between batches. */
export async function previewDraft(app: App, draft: RuleDraft, window: PreviewWindow): Promise<Preview> {
  const { ruleSet } = draft
  const affectedIds = reachable(
    draft.edited.map(({ id }) => id),
    (groupId) => listDependentRules(ruleSet, groupId).map(({ id }) => id),
  )
  const affected = [...affectedIds].flatMap((id) => ruleSet.rules.get(id) ?? [])
  const rules = new Map(affected.map((rule) => [rule.id, rule]))
  const countsByGroup = new Map(
    affected.map((rule) => [rule.id, { rule, JOIN: 0, LEAVE: 0, GRACE: 0, unbraked: 0 }]),
  )
  let entries: PreviewEntry[] = []
  let totalCount = 0

  for await (const decisions of forecastDecisions(app, app.db, { ...ruleSet, rules }, draft.edited)) {
    for (const decision of decisions) {
      const effect = getEffect(decision)
      const counts = countsByGroup.get(decision.rule.id)
      if (!effect || !counts) continue
      counts[effect] += 1
      if (effect === 'LEAVE' && decision.bypassesBrake) counts.unbraked += 1
      const [grace] = sortBy(decision.gracesStarted, ['expiresAt'])
      const entry = { ...decision, effect, graceEndsAt: grace?.expiresAt }
      if (!window.matches(entry)) continue
      totalCount += 1
      if (isAfter(entry, window.after)) entries.push(entry)
    }
    entries = sortBy(entries, ['userId', ({ rule }) => rule.id]).slice(0, window.take)
  }

  const keys = new Map(draft.idsByKey.entries().map(([key, id]) => [id, key]))
  const withKey = (result: RecordedResult) => ({
    ...result,
    filterId: keys.get(result.filterId) ?? result.filterId,
  })
  return {
    groups: [...countsByGroup.values()],
    entries: entries.map((entry) => ({ ...entry, results: entry.results.map(withKey) })),
    totalCount,
  }
}
