import { minBy, uniqBy } from 'es-toolkit'
import type { DueMove } from '../../brake/subjects.ts'
import { Evaluator } from '../../filter-engine/evaluator.ts'
import type { UserFacts } from '../../filter-engine/facts.ts'
import type { RecordedResult } from '../../groups/recorded-results.ts'
import { formatStateLimitReason, STATE_LIMIT_KEY } from '../../groups/state-limits.ts'
import type { App } from '../../platform/app.ts'
import { reachable } from '../../platform/graph.ts'
import type { TranslatableText } from '../../platform/message.ts'
import { PageCollector, type PageWindow } from '../../platform/page-window.ts'
import { createWork } from '../engine/backlog-queue.ts'
import { listNeededFacts, loadUserBatches } from '../engine/batches.ts'
import { isMember, type Decision } from '../engine/decide.ts'
import { listDependentRules } from '../engine/order.ts'
import type { Rule } from '../engine/rules.ts'
import { applyToBatch, simulateBatch } from '../engine/simulate.ts'
import type { RuleDraft } from './draft.ts'

export type PreviewEffect = 'JOIN' | 'LEAVE' | 'GRACE'

/** What would happen to one user in one group. */
export interface PreviewEntry {
  readonly rule: Rule
  readonly userId: number
  readonly effect: PreviewEffect
  readonly reason: TranslatableText
  readonly results: readonly RecordedResult[]
  /** When the first of the new grace periods would end. */
  readonly graceEndsAt: Date | undefined
}

/** The moves in one group, in the form that the brake weighs. */
export interface PreviewCounts extends Record<PreviewEffect, DueMove[]> {
  readonly rule: Rule
}

type PreviewKey = [userId: number, groupId: number]

export const toPreviewKey = ({ userId, rule }: PreviewEntry): PreviewKey => [userId, rule.id]

/** Which entries to list. They are ordered by user and then by group. */
export interface PreviewWindow extends PageWindow<PreviewKey> {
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

/** Counts what a draft would do to every user. Only the window's entries are kept between batches. */
export async function previewDraft(app: App, draft: RuleDraft, window: PreviewWindow): Promise<Preview> {
  const { ruleSet } = draft
  const affectedIds = reachable(
    draft.edited.map(({ id }) => id),
    (groupId) => listDependentRules(ruleSet, groupId).map(({ id }) => id),
  )
  const affected = [...affectedIds].flatMap((id) => ruleSet.rules.get(id) ?? [])
  const countsByGroup = new Map<number, PreviewCounts>(
    affected.map((rule) => [rule.id, { rule, JOIN: [], LEAVE: [], GRACE: [] }]),
  )
  const page = new PageCollector<PreviewEntry>(window)
  let totalCount = 0

  for await (const decisions of simulateDraft(app, draft, affected)) {
    for (const decision of decisions.toSorted((a, b) => a.userId - b.userId || a.rule.id - b.rule.id)) {
      const effect = getEffect(decision)
      const counts = countsByGroup.get(decision.rule.id)
      if (!effect || !counts) continue
      const { rule, userId, origin, reasonKeys, reason, results, gracesStarted } = decision
      counts[effect].push({ userId, origin, reasonKeys, reason: '' })
      const graceEndsAt = minBy(gracesStarted, ({ expiresAt }) => expiresAt.getTime())?.expiresAt
      const entry = { rule, userId, effect, reason, results, graceEndsAt }
      if (!window.matches(entry)) continue
      totalCount += 1
      page.add(entry, toPreviewKey(entry))
    }
  }
  return { groups: [...countsByGroup.values()], entries: page.list(), totalCount }
}

/**
 * Yields the decisions for each batch of users. The edited groups first lose the members that their state limits
 * exclude, as they would on being saved, whatever their switches say.
 */
async function* simulateDraft(app: App, { ruleSet, edited }: RuleDraft, affected: readonly Rule[]) {
  if (affected.length === 0) return
  const { catalogue } = ruleSet
  const now = app.now()
  const evaluator = new Evaluator(app, catalogue)
  const work = createWork(affected.map(({ id }) => [id, 'everyone']))
  const rules = uniqBy(edited, ({ id }) => id)

  for await (const batch of loadUserBatches(
    app.db,
    { catalogue, facts: listNeededFacts(affected), now },
    'everyone',
  )) {
    for (const { group } of rules) {
      batch.events.push({
        type: 'smart_group_saved',
        userId: null,
        origin: 'edit',
        data: { groupId: group.id },
      })
    }
    const excluded = rules.flatMap((rule) => decideStateLimit(rule, batch.users))
    applyToBatch(batch, excluded)
    yield [...excluded, ...(await simulateBatch(batch, { ruleSet, evaluator, now, work })).decisions]
  }
}

const decideStateLimit = (rule: Rule, users: readonly UserFacts[]): Decision[] =>
  (rule.stateIds.length > 0 ? users : [])
    .filter((user) => isMember({ rule, user }) && !rule.stateIds.includes(Number(user.state.id)))
    .map(({ id, username, state }) => ({
      rule,
      userId: Number(id),
      username,
      action: 'remove',
      reason: formatStateLimitReason(state.name),
      reasonKeys: [STATE_LIMIT_KEY],
      origin: 'edit',
      results: [],
      gracesStarted: [],
      gracesCancelled: [],
    }))
