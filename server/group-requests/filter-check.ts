import type { Actor } from '../platform/access/actor.ts'
import type { App } from '../platform/app.ts'
import type { Change } from '../platform/change.ts'
import { refuse } from '../platform/errors.ts'
import { latestEventId } from '../platform/events/log.ts'
import { runAudits, type GroupAudit } from '../smart-groups/audit.ts'
import { findOutdatedInputs } from '../smart-groups/engine/commit.ts'
import { hasActiveFilters, type GroupWithRules } from './eligibility.ts'

const MAX_ATTEMPTS = 25

interface AuditedPair {
  readonly group: GroupWithRules
  readonly userId: number
}

/** Gives the results of a group's filters for a user, or undefined if the group has no active filters. */
type GetAudit = (pair: AuditedPair) => GroupAudit | undefined

/** Makes sure that there are current results for these pairs. A change may call it once. */
export type LoadAudits = (pairs: readonly AuditedPair[]) => Promise<GetAudit>

class AuditNeeded extends Error {
  readonly pairs: readonly AuditedPair[]

  constructor(pairs: readonly AuditedPair[]) {
    super('The filters have no current result')
    this.pairs = pairs
  }
}

const toKey = ({ group, userId }: AuditedPair) => `${group.id} ${userId}`

async function runAudit(app: App, { pairs }: AuditNeeded) {
  const asOf = await latestEventId(app.db)
  const requests = pairs.map(({ group, userId }) => ({ groupId: group.id, userIds: [userId] }))
  return { asOf, keys: new Set(pairs.map(toKey)), results: await runAudits(app, requests) }
}

/**
 * Makes a change that may need the filter results for some users and groups.
 *
 * Filters never run inside a change. When there is no current result, the change is rolled back, the filters run,
 * and the change starts again. This way no filter runs for an ordinary group, or for a caller who is refused
 * anyway.
 */
export async function changeWithFilterCheck<Result>(
  app: App,
  actor: Actor,
  work: (change: Change, loadAudits: LoadAudits) => Promise<Result>,
): Promise<Result> {
  let latest: Awaited<ReturnType<typeof runAudit>> | undefined

  const createLoadAudits =
    (change: Change): LoadAudits =>
    async (pairs) => {
      const getAudit: GetAudit = ({ group, userId }) =>
        hasActiveFilters(group) ? latest?.results.getGroupAudit(group.id, userId) : undefined
      const needed = pairs.filter(({ group }) => hasActiveFilters(group))
      if (needed.length === 0) return getAudit
      if (latest && needed.every((pair) => latest?.keys.has(toKey(pair)) && getAudit(pair))) {
        const userIds = needed.map(({ userId }) => userId)
        const changed = await findOutdatedInputs(change, { rules: latest.asOf, facts: latest.asOf }, userIds)
        if (!changed.rules && changed.userIds.size === 0) return getAudit
      }
      throw new AuditNeeded(needed)
    }

  for (let attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
    try {
      return await app.change(actor, (change) => work(change, createLoadAudits(change)))
    } catch (error) {
      if (!(error instanceof AuditNeeded)) throw error
      latest = await runAudit(app, error)
    }
  }
  return refuse('try_again', 'The user or the rules kept changing while the filters ran. Try again.')
}

export const loadOneAudit = async (
  loadAudits: LoadAudits,
  pair: AuditedPair,
): Promise<GroupAudit | undefined> => (await loadAudits([pair]))(pair)
