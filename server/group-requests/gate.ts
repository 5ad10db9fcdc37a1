import type { Actor } from '../platform/access/actor.ts'
import type { App } from '../platform/app.ts'
import type { Change } from '../platform/change.ts'
import { refuse } from '../platform/errors.ts'
import { latestEventId } from '../platform/events/log.ts'
import { audit, type GroupAudit } from '../smart-groups/audit.ts'
import { changedSince } from '../smart-groups/engine/commit.ts'
import { isGuarded, type FullGroup } from './obstacles.ts'

const MOST_ATTEMPTS = 25

/** How a user stands with a group's filters as the change sees them. Undefined if no filter guards it. */
export type Gate = (group: FullGroup, userId: number) => Promise<GroupAudit | undefined>

class NotJudged extends Error {
  readonly groupId: number
  readonly userId: number

  constructor(groupId: number, userId: number) {
    super('The filters have no current result')
    this.groupId = groupId
    this.userId = userId
  }
}

async function judge(app: App, { groupId, userId }: NotJudged) {
  const asOf = await latestEventId(app.db)
  const results = await audit(app, [{ groupId, userIds: [userId] }])
  return { asOf, standing: results.ofGroup(groupId, userId) }
}

/**
 * A change that may ask the filters about one user and one group. Filters never run inside a change, so when
 * there is no current result, the change is rolled back, the filters run, and it starts again. That way no
 * filter runs for an ordinary group, nor for a caller who is refused anyway.
 */
export async function gatedChange<Result>(
  app: App,
  actor: Actor,
  work: (change: Change, gate: Gate) => Promise<Result>,
): Promise<Result> {
  let judged: Awaited<ReturnType<typeof judge>> | undefined

  const gateOf =
    (change: Change): Gate =>
    async (group, userId) => {
      if (!isGuarded(group)) return undefined
      if (judged?.standing) {
        const changed = await changedSince(change, { rules: judged.asOf, facts: judged.asOf }, [userId])
        if (!changed.rules && changed.userIds.size === 0) return judged.standing
      }
      throw new NotJudged(group.id, userId)
    }

  for (let attempt = 0; attempt < MOST_ATTEMPTS; attempt++) {
    try {
      return await app.change(actor, (change) => work(change, gateOf(change)))
    } catch (error) {
      if (!(error instanceof NotJudged)) throw error
      judged = await judge(app, error)
    }
  }
  return refuse('try_again', 'The user or the rules kept changing while the filters ran. Try again.')
}
