// Works out in memory where the rules and the brake would leave everybody after the end of the trial.
import { isEqual } from 'es-toolkit'
import { weighMoves } from '../brake/brake.ts'
import { createBrakeContext } from '../brake/limits.ts'
import type { BrakeSubject, DueMove } from '../brake/subjects.ts'
import { projectUsers, type UserProjection } from '../forecast/project.ts'
import { rehearseEdit, type RehearsalResult } from '../forecast/rehearse.ts'
import { repairOrganizationGroups } from '../groups/organizations/members.ts'
import type { Actor } from '../platform/access/actor.ts'
import type { App } from '../platform/app.ts'
import { listServiceAccounts } from '../services/accounts/rows.ts'
import { deriveDesiredStates, lacksAccess, type DesiredState } from '../services/desired-state/compute.ts'
import { findService, listInstalledServices, type Service } from '../services/registry.ts'
import type { Decision } from '../smart-groups/engine/decide.ts'
import { repairStates } from '../states/reassign.ts'
import { endTrial } from './go-live.ts'

/** A hold changes what else is due, so the projection is repeated until it finds the holds that it has assumed. */
const MAX_PASSES = 4

type Move = BrakeSubject & DueMove

/** The ids of the users whose moves are held, by the brake's target. */
type HeldMoves = ReadonlyMap<string, ReadonlySet<number>>

interface ProjectedService {
  readonly service: Service
  /** The users who have an account, in ascending order. */
  readonly userIds: ReadonlySet<number>
  /** A deleted user has none. */
  readonly desiredStates: Map<number, DesiredState>
}

/** Where some users would end up. */
export interface ProjectedBatch {
  readonly rehearsed: RehearsalResult
  readonly projections: readonly UserProjection[]
  /** The decisions that would open a hold. They are not among those of the projections. */
  readonly heldDecisions: readonly Decision[]
  readonly held: HeldMoves
  readonly services: readonly ProjectedService[]
}

type ReadBatch<Finding> = (batch: ProjectedBatch) => Promise<Finding[]>

export interface GoLiveProjection<Finding = unknown> {
  /** What the caller has found in the batches, in the order of the users' ids. */
  readonly findings: readonly Finding[]
  readonly services: readonly ProjectedService[]
  readonly held: HeldMoves
  /** The targets in which the brake would open a hold. */
  readonly heldTargets: ReadonlySet<string>
  /** How many users the rules have yet to move to another state, or into or out of a group. */
  readonly movedUserCount: number
  /** How many users would be given a grace period. */
  readonly graceUserCount: number
}

const toGroupMove = ({ action, rule, userId, reasonKeys, origin }: Decision): Move => ({
  kind: action === 'add' ? 'addition' : 'removal',
  target: `group:${rule.id}`,
  userId,
  reasonKeys,
  origin,
  reason: '',
})

/** The account of a deactivated or deleted user is closed at once, as if an admin had closed it. */
const listClosings = ({ service, userIds, desiredStates }: ProjectedService): Move[] =>
  [...userIds]
    .filter((userId) => lacksAccess(desiredStates.get(userId)))
    .map((userId) => ({
      kind: 'removal',
      target: `service:${service.id}`,
      userId,
      reasonKeys: ['access'],
      origin: desiredStates.get(userId)?.user.isActive ? 'automatic' : 'admin',
      reason: '',
    }))

async function findHeldMoves(app: App, moves: readonly Move[]): Promise<HeldMoves> {
  const held = new Map<string, Set<number>>()
  for (const own of Map.groupBy(moves, ({ kind, target }) => `${kind} ${target}`).values()) {
    if (!own[0]) continue
    const { kind, target } = own[0]
    for (const { userId } of (await weighMoves(createBrakeContext(app), { kind, target }, own)).held)
      held.set(target, (held.get(target) ?? new Set<number>()).add(userId))
  }
  return held
}

async function projectOnce<Finding>(
  app: App,
  rehearsed: RehearsalResult,
  assumed: HeldMoves,
  readBatch: ReadBatch<Finding> | undefined,
): Promise<GoLiveProjection<Finding>> {
  const services: ProjectedService[] = []
  for (const service of listInstalledServices(app)) {
    const userIds = new Set((await listServiceAccounts(app.db, service.id)).map(({ userId }) => userId))
    services.push({ service, userIds, desiredStates: new Map() })
  }
  const groupMoves = new Map<string, Move>()
  const heldDecisions: Decision[] = []
  const findings: Finding[] = []
  const batches = projectUsers(app, rehearsed, new Map(), {
    isForEveryone: true,
    // Nothing closes an account on a service whose plugin is not installed.
    isClosed: (serviceId, userId) =>
      findService(app, serviceId) !== undefined && !assumed.get(`service:${serviceId}`)?.has(userId),
    isAllowed(decision) {
      if (decision.action === 'keep') return true
      const move = toGroupMove(decision)
      groupMoves.set(`${move.target} ${move.userId}`, move)
      const isHeld = assumed.get(move.target)?.has(move.userId)
      if (isHeld) heldDecisions.push(decision)
      return !isHeld
    },
  })

  let [movedUserCount, graceUserCount] = [0, 0]
  for await (const { projections } of batches) {
    for (const { before, after, decisions } of projections) {
      const hasNewState = after?.facts.state.id !== before.facts.state.id
      if (hasNewState || decisions.some(({ action }) => action !== 'keep')) movedUserCount += 1
      if (decisions.some(({ gracesStarted }) => gracesStarted.length > 0)) graceUserCount += 1
    }
    const users = new Map(
      projections.flatMap(({ after }) => (after ? [[Number(after.facts.id), after]] : [])),
    )
    for (const { service, userIds, desiredStates } of services) {
      const subjects = [...users].flatMap(([userId, { facts }]) => (userIds.has(userId) ? facts : []))
      for (const [userId, desired] of await deriveDesiredStates(app, app.db, service, subjects, users))
        desiredStates.set(userId, desired)
    }
    const batch = { rehearsed, projections, heldDecisions: heldDecisions.splice(0), held: assumed, services }
    findings.push(...((await readBatch?.(batch)) ?? []))
  }
  const held = await findHeldMoves(app, [...groupMoves.values(), ...services.flatMap(listClosings)])
  const heldTargets = new Set([...rehearsed.heldKeys, ...held.keys()])
  return { findings, services, held, heldTargets, movedUserCount, graceUserCount }
}

/** Rehearses the steps of `goLive`. It changes nothing. */
export async function projectGoLive<Finding>(
  app: App,
  actor: Actor,
  readBatch?: ReadBatch<Finding>,
): Promise<GoLiveProjection<Finding>> {
  const rehearsed = await rehearseEdit(
    app,
    actor,
    async (change) => {
      await repairStates(app)
      await repairOrganizationGroups(app)
      await endTrial(change)
      const groups = await change.prisma.smartGroup.findMany()
      return new Map(groups.map(({ groupId }) => [groupId, 'everyone']))
    },
    { needsAllFacts: true },
  )
  let assumed: HeldMoves = new Map()
  for (let pass = 1; ; pass++) {
    const projection = await projectOnce(app, rehearsed, assumed, readBatch)
    if (pass === MAX_PASSES || isEqual(projection.held, assumed)) return projection
    assumed = projection.held
  }
}
