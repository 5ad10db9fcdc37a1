import { difference, partition, uniq } from 'es-toolkit'
import { planBatches, weighIn, type Weigh } from '../../brake/brake.ts'
import { updateHolds, type HoldUpdate } from '../../brake/holds.ts'
import { createBrakeContext } from '../../brake/limits.ts'
import { isBypass } from '../../brake/subjects.ts'
import { moveMembers, REDACTED_REASON, type EvaluationCause } from '../../groups/members.ts'
import type { Actor } from '../../platform/access/actor.ts'
import type { App } from '../../platform/app.ts'
import { changeInBatches } from '../../platform/batched-work.ts'
import type { Change } from '../../platform/change.ts'
import { RULE_EVENTS } from '../../platform/events/catalogue.ts'
import type { Decision } from './decide.ts'
import { cancelGraces, startGraces } from './grace.ts'

/** What has been decided for one group and is not committed yet. A user has at most one decision. */
export interface Proposal {
  readonly groupId: number
  readonly decisions: readonly Decision[]
  readonly holdUpdates: readonly HoldUpdate[]
}

/** The ids of the newest events at the moments just before the rules and the facts were read. */
interface AsOf {
  readonly rules: number
  readonly facts: number
}

interface CommitOptions {
  readonly cause: EvaluationCause
  readonly asOf: AsOf
  /** True if removals may still follow. Early additions are counted, so the brake can leave them out. */
  readonly isEarly: boolean
  /**
   * False at first: if one of a group's weighed moves is outdated, all of them wait, so that the brake sees their
   * total. True after several tries: each user is committed by themselves, and their own acts no longer delay their
   * removal or grace period.
   */
  readonly isUrgent: boolean
  /** The groups whose additions the brake weighs, beside the removals from all groups. */
  readonly adminGroupIds: ReadonlySet<number>
}

/** What a commit did in one group. */
interface CommitResult {
  readonly groupId: number
  readonly addedIds: readonly number[]
  readonly removedIds: readonly number[]
  readonly heldCount: number
  /** The users who must be evaluated again. */
  readonly outdatedIds: readonly number[]
}

/**
 * Commits the proposals of a level, in as few changes as their size allows. For each user it commits either all
 * decisions or, if the user or the rules have changed since the evaluation, none.
 */
export async function commitProposals(
  app: App,
  actor: Actor,
  proposals: readonly Proposal[],
  options: CommitOptions,
): Promise<CommitResult[]> {
  const plan = await planBatches(
    createBrakeContext(app),
    uniq(proposals.flatMap(listUserIds)),
    async (weigh) => {
      for (const { groupId, decisions } of proposals) await weighDecisions(weigh, groupId, decisions)
    },
  )
  const results: CommitResult[] = []
  await changeInBatches(app, actor, plan, async (change, userIds) => {
    const batch = new Set(userIds)
    const own = proposals.map((proposal) => filterProposal(proposal, (userId) => batch.has(userId)))
    results.push(
      ...(await commitBatch(
        change,
        own.filter((proposal) => listUserIds(proposal).length > 0),
        options,
      )),
    )
  })
  return results
}

async function commitBatch(
  change: Change,
  proposals: readonly Proposal[],
  options: CommitOptions,
): Promise<CommitResult[]> {
  const { outdated, unadmittable } = await findOutdatedUsers(change, proposals, options)
  const results: CommitResult[] = []
  for (const proposal of proposals) {
    const { groupId, decisions, holdUpdates } = filterProposal(proposal, (userId) => !outdated.has(userId))
    // Holds are updated first, so that new removals do not join a hold that is about to be empty.
    await updateHolds(change, holdUpdates)
    const current = decisions.filter(({ action, userId }) => action !== 'add' || !unadmittable.has(userId))
    const applied = await applyDecisions(change, options.cause, groupId, current)
    const outdatedIds = [
      ...listUserIds(proposal).filter((userId) => outdated.has(userId)),
      ...toUserIds(difference(decisions, current)),
    ]
    results.push({ ...applied, groupId, outdatedIds })
  }
  if (options.isEarly) await countEarlyAdditions(change, results)
  return results
}

/** Nothing is committed for an outdated user. An unadmittable user has changed, and so may only leave groups. */
async function findOutdatedUsers(
  change: Change,
  proposals: readonly Proposal[],
  { asOf, isUrgent, adminGroupIds }: CommitOptions,
): Promise<{ outdated: Set<number>; unadmittable: Set<number> }> {
  const userIds = proposals.flatMap(listUserIds)
  const inputs = await findOutdatedInputs(change, asOf, userIds)
  const unadmittable = inputs.userIds
  if (inputs.rules) return { outdated: new Set(userIds), unadmittable }
  if (isUrgent) return { outdated: inputs.changedByOthers, unadmittable }

  // A user can be moving in several groups, so one group's wait can spread to other groups.
  const outdated = inputs.userIds
  const weighedByGroup = proposals.map((proposal) => new Set(listWeighedIds(proposal, adminGroupIds)))
  const findPartlyOutdated = () =>
    weighedByGroup.find((weighed) => !weighed.isDisjointFrom(outdated) && !weighed.isSubsetOf(outdated))
  for (let weighed = findPartlyOutdated(); weighed; weighed = findPartlyOutdated()) {
    for (const userId of weighed) outdated.add(userId)
  }
  return { outdated, unadmittable }
}

/**
 * Tells whether the rules have changed since they were read, and which users' facts have changed. Filters run
 * outside any transaction, so that a slow filter delays nobody. Whatever could outdate their results leaves an event,
 * and no further event can appear while the change has the lock. The status of a service account is not a fact.
 */
export async function findOutdatedInputs(
  change: Change,
  asOf: AsOf,
  userIds: readonly number[],
): Promise<{ rules: boolean; userIds: Set<number>; changedByOthers: Set<number> }> {
  const rows = await change.tuples<[userId: number | null, isByOthers: boolean]>(
    `SELECT user_id, bool_or(origin <> 'self' AND type <> 'notified') FROM events
     WHERE id > $1 AND (type = ANY($2) OR (id > $3 AND user_id = ANY($4)))
       AND type <> 'service_account_status_changed' GROUP BY user_id`,
    [Math.min(asOf.rules, asOf.facts), RULE_EVENTS, asOf.facts, userIds],
  )
  return {
    rules: rows.some(([id]) => id === null),
    userIds: new Set(rows.flatMap(([id]) => id ?? [])),
    changedByOthers: new Set(rows.flatMap(([id, isByOthers]) => (isByOthers ? (id ?? []) : []))),
  }
}

async function weighDecisions(weigh: Weigh, groupId: number, decisions: readonly Decision[]) {
  const { add = [], remove = [] } = Object.groupBy(decisions, ({ action }) => action)
  const target = `group:${groupId}` as const
  const removals = await weigh({ kind: 'removal', target }, remove)
  return { removals, additions: await weigh({ kind: 'addition', target }, add) }
}

/** Carries out one group's decisions, which are known to be current, as far as the brake allows. */
async function applyDecisions(
  change: Change,
  cause: EvaluationCause,
  groupId: number,
  decisions: readonly Decision[],
) {
  const weigh = weighIn(change)
  const { removals, additions } = await weighDecisions(weigh, groupId, decisions)
  const leaving = removals.allowed

  // Members can read the reason, and the rules of an internal group are secret from them.
  const isSecret = leaving.length > 0 && (await isInternalGroup(change, groupId))
  const moves = await moveMembers(
    change,
    cause,
    [...additions.allowed, ...leaving].map(
      ({ rule, userId, action, reason, results, origin, record, reasonKeys }) => ({
        group: rule,
        userId,
        joined: action === 'add',
        reason: isSecret && action === 'remove' ? REDACTED_REASON : reason,
        results,
        origin,
        record,
        bypassesBrake: isBypass({ reasonKeys }),
      }),
    ),
  )
  const leavingIds = new Set(toUserIds(leaving))
  const staying = decisions.filter(({ userId }) => !leavingIds.has(userId))
  await startGraces(change, staying)
  await cancelGraces(change, staying)

  const [added, removed] = partition(moves, ({ joined }) => joined)
  return {
    addedIds: toUserIds(added),
    removedIds: toUserIds(removed),
    heldCount: removals.held.length + additions.held.length,
  }
}

const isInternalGroup = async (change: Change, id: number) =>
  (await change.prepared.query('SELECT FROM groups WHERE id = $1 AND is_internal', [id])).length > 0

async function countEarlyAdditions({ prisma }: Change, results: readonly CommitResult[]): Promise<void> {
  for (const { groupId, addedIds } of results) {
    if (addedIds.length === 0) continue
    await prisma.earlyAdditions.upsert({
      where: { groupId },
      create: { groupId, count: addedIds.length },
      update: { count: { increment: addedIds.length } },
    })
  }
}

/**
 * Splits proposals into the parts about users with a move that the brake weighs, and the parts about all other
 * users. A user who goes from one group to another must do both at once, or a third group might see them in
 * neither.
 */
export function splitByWeighed(proposals: readonly Proposal[], adminGroupIds: ReadonlySet<number>) {
  const weighedIds = new Set(proposals.flatMap((proposal) => listWeighedIds(proposal, adminGroupIds)))
  return {
    weighed: proposals.map((proposal) => filterProposal(proposal, (userId) => weighedIds.has(userId))),
    others: proposals.map((proposal) => filterProposal(proposal, (userId) => !weighedIds.has(userId))),
  }
}

/** Joins all the proposals for one group, and ignores the proposals for other groups. */
export function mergeProposals(groupId: number, proposals: readonly Proposal[]): Proposal {
  const own = proposals.filter((proposal) => proposal.groupId === groupId)
  return {
    groupId,
    decisions: own.flatMap(({ decisions }) => decisions),
    holdUpdates: own.flatMap(({ holdUpdates }) => holdUpdates),
  }
}

const filterProposal = (proposal: Proposal, isIncluded: (userId: number) => boolean): Proposal => ({
  groupId: proposal.groupId,
  decisions: proposal.decisions.filter(({ userId }) => isIncluded(userId)),
  holdUpdates: proposal.holdUpdates.filter(({ userId }) => isIncluded(userId)),
})

const toUserIds = (items: readonly { userId: number }[]) => items.map(({ userId }) => userId)

const listUserIds = ({ decisions, holdUpdates }: Proposal) => toUserIds([...decisions, ...holdUpdates])

/** A user who drops out of a hold counts too, so that the hold is weighed again only once, when all have dropped out. */
const listWeighedIds = ({ groupId, decisions, holdUpdates }: Proposal, adminGroupIds: ReadonlySet<number>) =>
  toUserIds([
    ...decisions.filter(
      ({ action }) => action === 'remove' || (action === 'add' && adminGroupIds.has(groupId)),
    ),
    ...holdUpdates,
  ])
