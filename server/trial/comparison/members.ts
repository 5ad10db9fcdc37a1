// Compares one user's state and groups with the export.
import type { NamedEntity } from '@muster-auth/sdk'
import type { UserFacts } from '../../filter-engine/facts.ts'
import { translatable } from '../../platform/message.ts'
import type { GroupCause, StateCause } from './causes.ts'
import type { Difference, DifferenceCause } from './difference.ts'
import type { ExportedAccess } from './exported-access.ts'

/** A state or a group, as the user has it on each side. Muster's side includes what is held or in a grace period. */
export interface Pairing {
  readonly kind: 'state' | 'group'
  readonly exported: NamedEntity | undefined
  readonly muster: NamedEntity | undefined
  /** Undefined if the user has the same one on both sides. */
  readonly cause: DifferenceCause | undefined
}

interface Causes {
  readonly state: StateCause | undefined
  readonly groups: ReadonlyMap<string, GroupCause> | undefined
}

const NO_RECORD = { status: 'done', reason: translatable('Muster has no record of this move.') } as const

export function pairWithExport(
  exported: ExportedAccess,
  user: UserFacts,
  causes: Causes,
  allGroups: ReadonlyMap<number, NamedEntity>,
): Pairing[] {
  const state = causes.state?.status === 'held' ? causes.state.state : user.state
  const stateCause = state.id === exported.state.id ? undefined : (causes.state ?? NO_RECORD)
  const [before, after] = [exported.groups, user.groups].map(
    (groups) => new Map(groups.map((each) => [each.id, each])),
  )
  const ids = new Set([...exported.groups, ...user.groups].map(({ id }) => id)).union(
    causes.groups ?? new Set<string>(),
  )

  const groups = [...ids].flatMap((id): Pairing[] => {
    const cause = causes.groups?.get(id)
    const isPutOff = cause?.status === 'held' || cause?.status === 'grace'
    const isMember = isPutOff ? cause.joined : after?.has(id)
    const pair = {
      exported: before?.get(id),
      muster: isMember ? (after?.get(id) ?? allGroups.get(Number(id))) : undefined,
    }
    if (!pair.exported && !pair.muster) return []
    return [
      { kind: 'group', ...pair, cause: pair.exported && pair.muster ? undefined : (cause ?? NO_RECORD) },
    ]
  })
  return [{ kind: 'state', exported: exported.state, muster: state, cause: stateCause }, ...groups]
}

export const listPairingDifferences = (pairings: readonly Pairing[]): Difference[] =>
  pairings.flatMap(({ kind, exported, muster, cause }) => {
    if (!cause) return []
    const { status, reason, graceEndsAt } = cause
    return {
      kind,
      exported: exported?.name ?? null,
      muster: muster?.name ?? null,
      status,
      reason,
      graceEndsAt,
    }
  })
