// Loads what a decision needs to know about a user beside their facts: grace periods, holds and recent moves.
import { partition } from 'es-toolkit'
import { HOME_ID_SQL, type ActiveHoldEntry } from '../../brake/holds.ts'
import { getBrakeWindowStart } from '../../brake/limits.ts'
import type { MoveRecord } from '../../brake/recent-moves.ts'
import { queryForUsers, type UserSelection } from '../../filter-engine/facts.ts'
import type { Db } from '../../platform/database/client.ts'
import { isDirectOrigin, type ChangeOrigin } from '../../platform/events/origin.ts'
import { IS_TRIAL_SQL } from '../../platform/trial.ts'

export interface Grace {
  readonly filterId: number
  readonly expiresAt: Date
}

type HeldMove = Pick<ActiveHoldEntry, 'holdId' | 'kind' | 'status' | 'origin' | 'reasonKeys'> & {
  /** These two compare the user with how they were when the entry was made. */
  readonly hasNewState: boolean
  readonly hasNewHome: boolean
}
type UndoableMove = Pick<MoveRecord, 'reasonKeys' | 'undoneBy'> & { readonly kind: 'addition' | 'removal' }

/** How one user stands with one smart group. */
export interface Standing {
  readonly graces: readonly (Grace & { readonly origin: ChangeOrigin })[]
  /** The deadlines of recent grace periods, whether or not those still run. */
  readonly deadlines: readonly Grace[]
  readonly holdEntries: readonly HeldMove[]
  readonly undoableMoves: readonly UndoableMove[]
}

export const NO_STANDING: Standing = { graces: [], deadlines: [], holdEntries: [], undoableMoves: [] }

/** By the id of the group, and then by the id of the user. */
export type Standings = ReadonlyMap<number, ReadonlyMap<string, Standing>>

type StoredGrace = { filterId: number; expiresAt: string; origin: ChangeOrigin }
type StandingRow = [
  groupId: number,
  userId: string,
  list: keyof Standing,
  item: StoredGrace | HeldMove | UndoableMove,
]

/** A deadline that was set during a trial reached nobody, so it stays in the future until the trial ends. */
const selectDeadline = (isUnannounced: string) =>
  `CASE WHEN ${isUnannounced} THEN greatest(expires_at, $1::timestamptz + interval '1 day') ELSE expires_at END`

const STANDINGS_SQL = `
  SELECT group_id, user_id::text, list, item FROM (
    SELECT group_id, user_id, 'graces' AS list,
      json_build_object('filterId', filter_id, 'expiresAt', ${selectDeadline('began_in_trial')}, 'origin', origin) AS item
    FROM grace_periods
    UNION ALL
    SELECT group_id, user_id, 'deadlines', json_build_object('filterId', filter_id, 'expiresAt', ${selectDeadline(IS_TRIAL_SQL)})
    FROM grace_deadlines WHERE forget_at > $1
    UNION ALL
    SELECT group_id, user_id, 'holdEntries',
      json_build_object('holdId', hold_id, 'kind', kind, 'status', e.status, 'origin', origin, 'reasonKeys', reason_keys,
        'hasNewState', user_state_id <> u.state_id, 'hasNewHome', home_id IS DISTINCT FROM ${HOME_ID_SQL})
    FROM hold_entries e JOIN holds h ON h.id = hold_id JOIN users u ON u.id = user_id
    WHERE e.is_active AND target LIKE 'group:%' AND kind <> 'grant'
    UNION ALL
    SELECT split_part(target, ':', 2)::int, user_id, 'undoableMoves',
      json_build_object('kind', kind, 'reasonKeys', reason_keys, 'undoneBy', undone_by)
    FROM recent_moves
    WHERE target LIKE 'group:%' AND kind IN ('addition', 'removal') AND undone_by <> '{}' AND created_at > $2
  ) standing WHERE user_id $selected`

export async function loadStandings(db: Db, selection: UserSelection, now: Date): Promise<Standings> {
  const rows = await queryForUsers<StandingRow>(db, selection, STANDINGS_SQL, [now, getBrakeWindowStart(now)])
  const standings = new Map<number, Map<string, Standing>>()
  for (const [groupId, userId, list, item] of rows) {
    const byUser = standings.get(groupId) ?? new Map<string, Standing>()
    const standing = byUser.get(userId) ?? NO_STANDING
    const parsed = 'expiresAt' in item ? { ...item, expiresAt: new Date(item.expiresAt) } : item
    standings.set(groupId, byUser.set(userId, { ...standing, [list]: [...standing[list], parsed] }))
  }
  return standings
}

/**
 * A held or rejected removal is about the user as they were, and must not shelter somebody who has changed sides. It
 * ends when a direct act gives the user another state or home. An exemption also ends when news changes their home.
 */
export function endOutdatedHolds(
  standing: Standing,
  origin: ChangeOrigin,
): { standing: Standing; ended: HeldMove[] } {
  const isDirect = isDirectOrigin(origin)
  const [ended, holdEntries] = partition(
    standing.holdEntries,
    ({ kind, status, hasNewState, hasNewHome }) =>
      kind === 'removal' && (isDirect ? hasNewState || hasNewHome : status === 'rejected' && hasNewHome),
  )
  if (ended.length === 0) return { standing, ended }
  // Otherwise a grace period that has ended would send the removal back into a hold.
  const graces = isDirect ? standing.graces.map((grace) => ({ ...grace, origin })) : standing.graces
  return { standing: { ...standing, holdEntries, graces }, ended }
}
