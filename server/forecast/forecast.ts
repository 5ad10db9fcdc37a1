import { weighMoves } from '../brake/brake.ts'
import { createBrakeContext, getBrakeWindowStart } from '../brake/limits.ts'
import { DEACTIVATION_KEY, isBypass, type BrakeSubject, type DueMove } from '../brake/subjects.ts'
import { servicePermission } from '../permissions/catalogue.ts'
import type { Grants } from '../permissions/projection.ts'
import type { App } from '../platform/app.ts'
import { PageCollector, type PageWindow } from '../platform/page-window.ts'
import { compareNames } from '../platform/text.ts'
import { MINUTE } from '../platform/time.ts'
import { getClosingDelayMs, isDelayedOrigin, isLargeEdit, toClosingMove } from '../services/closing/timing.ts'
import { compareUser, FORECAST_KINDS, type ForecastChange, type ForecastKind } from './compare.ts'
import { projectUsers, type UserProjection } from './project.ts'
import type { RehearsalResult } from './rehearse.ts'
import { findReleases, type EndedWait, type Releases } from './releases.ts'

/** What would happen to one state, group, permission or service, across all users. */
export interface ForecastCounts extends Record<ForecastChange['effect'], number> {
  readonly kind: ForecastKind
  readonly id: string
  readonly name: string
  wouldBeHeld: boolean
  waitMinutes: number
}

/** A user has many changes, so the key of a change is its user and its position among that user's changes. */
export type ForecastKey = [userId: number, position: number]

interface ForecastWindow extends PageWindow<ForecastKey> {
  matches(change: ForecastChange): boolean
}

export interface Forecast {
  readonly userCount: number
  readonly counts: readonly ForecastCounts[]
  readonly changes: (ForecastChange & { readonly key: ForecastKey })[]
  /** How many changes match, inside the window or outside it. */
  readonly totalCount: number
}

/** The key under which the brake notes that it would hold a change. */
function toHeldKey({ kind, id }: Pick<ForecastChange, 'kind' | 'id'>): string {
  const keys = {
    LOGIN: DEACTIVATION_KEY,
    STATE: `state:${id}`,
    GROUP: `group:${id}`,
    SUPERUSER: 'superusers',
    PERMISSION: id,
    SERVICE_ACCOUNT: `service:${id}`,
  } satisfies Record<ForecastKind, string>
  return keys[kind]
}

type LaterMove = BrakeSubject & DueMove

/** Lists the moves that would meet the brake after the edit has committed. */
function listLaterMoves(
  { decisions, after, origin }: UserProjection,
  changes: readonly ForecastChange[],
  newAccountKeys: ReadonlySet<string>,
  grants: Grants,
  now: Date,
): LaterMove[] {
  const bypassedPermissions = decisions
    .filter(isBypass)
    .flatMap(({ rule }) => grants.shared.get(`group:${rule.id}`) ?? [])
  const inGroups = decisions
    .filter((decision) => decision.action !== 'keep' && decision.origin !== 'approval')
    .map(({ action, rule, userId, reasonKeys, ...decision }): LaterMove => ({
      kind: action === 'add' ? 'addition' : 'removal',
      target: `group:${rule.id}`,
      userId,
      reasonKeys,
      origin: decision.origin,
      reason: '',
    }))
  const closings = changes
    .filter(
      ({ kind, id, effect }) =>
        kind === 'SERVICE_ACCOUNT' && effect === 'LOSE' && after?.facts.isActive && !after.serviceIds.has(id),
    )
    .map(({ id, userId }): LaterMove => ({
      kind: 'removal',
      target: `service:${id}`,
      ...toClosingMove(
        {
          userId,
          origin: bypassedPermissions.includes(servicePermission(id)) ? 'admin' : origin,
          activatedAt: newAccountKeys.has(`${id} ${userId}`) ? now : null,
          closingReason: '',
          translatableClosingReason: null,
        },
        now,
      ),
    }))
  return [...inGroups, ...closings]
}

/**
 * Counts what an edit would do to every user. Of the single changes, only those in the window are kept. An
 * edit that turns out to release a hold takes a second pass.
 */
export async function makeForecast(
  app: App,
  rehearsed: RehearsalResult,
  window: ForecastWindow,
  releases: Releases = new Map(),
): Promise<Forecast> {
  const serviceTitles = new Map((await app.db.prisma.service.findMany()).map(({ id, title }) => [id, title]))
  const newAccounts = await app.db.tuples<[key: string]>(
    `SELECT service_id || ' ' || user_id FROM service_accounts WHERE activated_at > $1`,
    [getBrakeWindowStart(app.now())],
  )
  const newAccountKeys = new Set(newAccounts.flat())
  const countsByKey = new Map<string, ForecastCounts>()
  const laterMoves: LaterMove[] = []
  const endedWaits: EndedWait[] = []
  const page = new PageCollector<Forecast['changes'][number]>(window)
  let [userCount, movedCount, totalCount] = [0, 0, 0]

  for await (const batch of projectUsers(app, rehearsed, releases)) {
    if (releases.size === 0) endedWaits.push(...batch.endedWaits)
    for (const projection of batch.projections) {
      const own = compareUser(projection, serviceTitles)
      if (own.length === 0) continue
      userCount += 1
      if (own.some(({ kind, effect }) => (kind === 'GROUP' || kind === 'STATE') && effect !== 'GRACE'))
        movedCount += 1
      laterMoves.push(...listLaterMoves(projection, own, newAccountKeys, rehearsed.grants, app.now()))

      for (const [position, change] of own.entries()) {
        const { kind, id, name, effect, userId } = change
        const counts = countsByKey.get(`${kind} ${id}`) ?? {
          kind,
          id,
          name,
          GAIN: 0,
          LOSE: 0,
          GRACE: 0,
          wouldBeHeld: false,
          waitMinutes: 0,
        }
        counts[effect] += 1
        countsByKey.set(`${kind} ${id}`, counts)
        if (!window.matches(change)) continue
        totalCount += 1
        const key: ForecastKey = [userId, position]
        page.add({ ...change, key }, key)
      }
    }
  }

  const found = await findReleases(app, endedWaits)
  if (found.size > 0) return makeForecast(app, rehearsed, window, found)

  const kinds = Object.keys(FORECAST_KINDS)
  const counts = [...countsByKey.values()].toSorted(
    (a, b) => kinds.indexOf(a.kind) - kinds.indexOf(b.kind) || compareNames(a.name, b.name),
  )
  await addBrakeVerdicts(app, counts, { rehearsed, releases, laterMoves, movedCount })
  return { userCount, counts, changes: page.list(), totalCount }
}

interface BrakeInput {
  readonly rehearsed: RehearsalResult
  readonly releases: Releases
  readonly laterMoves: readonly LaterMove[]
  readonly movedCount: number
}

async function addBrakeVerdicts(
  app: App,
  allCounts: readonly ForecastCounts[],
  { rehearsed, releases, laterMoves, movedCount }: BrakeInput,
): Promise<void> {
  const context = createBrakeContext(app)
  const delayed = laterMoves.filter(
    ({ target, origin }) => target.startsWith('service:') && isDelayedOrigin(origin),
  )
  const mustWait =
    releases.size > 0 ||
    rehearsed.events.some(({ type }) => type === 'hold_released') ||
    isLargeEdit(app, new Set(delayed.map(({ userId }) => userId)).size, movedCount)
  const movesByTarget = Map.groupBy(
    laterMoves.filter(({ target }) => !releases.has(target)),
    ({ target }): string => target,
  )

  for (const counts of allCounts) {
    const key = toHeldKey(counts)
    counts.wouldBeHeld = rehearsed.heldKeys.has(key)
    for (const [kind, moves] of Map.groupBy(movesByTarget.get(key) ?? [], (move) => move.kind)) {
      const target = moves[0]?.target
      if (target && (await weighMoves(context, { kind, target }, moves)).held.length > 0)
        counts.wouldBeHeld = true
    }
    if (mustWait && delayed.some(({ target }) => target === key))
      counts.waitMinutes = getClosingDelayMs(app) / MINUTE
  }
}
