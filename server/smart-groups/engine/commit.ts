import { updateHolds, type HoldUpdate } from '../../brake/holds.ts'
import type { EvaluationCause } from '../../groups/members.ts'
import type { Change } from '../../platform/change.ts'
import { applyDecisions, changedSince, type Applied } from './apply.ts'
import type { Ruling } from './decide.ts'

/** What has been decided for one group and is yet to be committed. */
export interface Proposal {
  readonly groupId: number
  readonly decisions: readonly Ruling[]
  readonly amendments: readonly HoldUpdate[]
}

export interface Committed extends Applied {
  readonly groupId: number
  /** The users who must be judged again. */
  readonly outdated: readonly number[]
}

export const usersIn = ({ decisions, amendments }: Proposal): number[] =>
  [...decisions, ...amendments].map(({ userId }) => userId)

export const leaversIn = ({ decisions }: Proposal): number[] =>
  decisions.filter(({ action }) => action === 'remove').map(({ userId }) => userId)

/** The part of a proposal that is about some of its users. */
export const partOf = (proposal: Proposal, includes: (userId: number) => boolean): Proposal => ({
  groupId: proposal.groupId,
  decisions: proposal.decisions.filter(({ userId }) => includes(userId)),
  amendments: proposal.amendments.filter(({ userId }) => includes(userId)),
})

interface Terms {
  readonly cause: EvaluationCause
  readonly asOf: { rules: number; facts: number }
  /** If one of a group's removals is outdated, all of them wait, so that the brake sees their whole number. */
  readonly keepsRemovalsTogether: boolean
}

/** Commits the proposals of a level, for each user either all or, if anything about them has changed, none. */
export async function commit(
  change: Change,
  proposals: readonly Proposal[],
  terms: Terms,
): Promise<Committed[]> {
  const userIds = proposals.flatMap(usersIn)
  const changed = await changedSince(change, terms.asOf, userIds)
  const outdated = changed.rules ? new Set(userIds) : changed.userIds
  if (terms.keepsRemovalsTogether) {
    const cohorts = proposals.map((proposal) => new Set(leaversIn(proposal)))
    const isTorn = (cohort: Set<number>) => !cohort.isDisjointFrom(outdated) && !cohort.isSubsetOf(outdated)
    for (let torn = cohorts.find(isTorn); torn; torn = cohorts.find(isTorn)) {
      for (const userId of torn) outdated.add(userId)
    }
  }

  const committed: Committed[] = []
  for (const proposal of proposals) {
    const { groupId, decisions, amendments } = partOf(proposal, (userId) => !outdated.has(userId))
    // First, so that new removals do not join a hold that is about to be empty.
    await updateHolds(change, amendments)
    const applied = await applyDecisions(change, terms.cause, groupId, decisions)
    committed.push({ ...applied, groupId, outdated: usersIn(proposal).filter((id) => outdated.has(id)) })
  }
  return committed
}
