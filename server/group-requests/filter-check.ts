import type { Actor } from '../platform/access/actor.ts'
import type { App } from '../platform/app.ts'
import type { Change } from '../platform/change.ts'
import { refuse } from '../platform/errors.ts'
import { latestEventId } from '../platform/events/log.ts'
import { runAudits, type GroupAudit } from '../smart-groups/audit.ts'
import { findOutdatedInputs } from '../smart-groups/engine/commit.ts'
import { hasActiveFilters, type GroupWithRules } from './eligibility.ts'

const MAX_ATTEMPTS = 25

/** Returns the current results of a group's filters for a user, or undefined if the group has no active filters. */
type AuditUser = (group: GroupWithRules, userId: number) => Promise<GroupAudit | undefined>

class AuditNeeded extends Error {
  readonly groupId: number
  readonly userId: number

  constructor(groupId: number, userId: number) {
    super('The filters have no current result')
    this.groupId = groupId
    this.userId = userId
  }
}

async function runAudit(app: App, { groupId, userId }: AuditNeeded) {
  const asOf = await latestEventId(app.db)
  const results = await runAudits(app, [{ groupId, userIds: [userId] }])
  return { asOf, groupAudit: results.getGroupAudit(groupId, userId) }
}

/**
 * Makes a change that may need the filter results for one user and one group.
 *
 * Filters never run inside a change. When there is no current result, the change is rolled back, the filters run,
 * and the change starts again. This way no filter runs for an ordinary group, or for a caller who is refused
 * anyway.
 */
export async function changeWithFilterCheck<Result>(
  app: App,
  actor: Actor,
  work: (change: Change, auditUser: AuditUser) => Promise<Result>,
): Promise<Result> {
  let latest: Awaited<ReturnType<typeof runAudit>> | undefined

  const createAuditUser =
    (change: Change): AuditUser =>
    async (group, userId) => {
      if (!hasActiveFilters(group)) return undefined
      if (latest?.groupAudit) {
        const changed = await findOutdatedInputs(change, { rules: latest.asOf, facts: latest.asOf }, [userId])
        if (!changed.rules && changed.userIds.size === 0) return latest.groupAudit
      }
      throw new AuditNeeded(group.id, userId)
    }

  for (let attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
    try {
      return await app.change(actor, (change) => work(change, createAuditUser(change)))
    } catch (error) {
      if (!(error instanceof AuditNeeded)) throw error
      latest = await runAudit(app, error)
    }
  }
  return refuse('try_again', 'The user or the rules kept changing while the filters ran. Try again.')
}
