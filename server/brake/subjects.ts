// The words of the brake: what can happen to a person, and where.
import type { Hold } from '../platform/database/generated/client.ts'
import type { ChangeOrigin } from '../platform/events/origin.ts'
import type { TranslatableText } from '../platform/message.ts'

const HOLD_KINDS = [
  /** Losing a group, a state, a service account, or what a backend or a plugin gave. */
  'removal',
  /** Gaining a group, a state or the superuser flag. */
  'addition',
  /** Gaining an admin permission because it is granted to one's group or state. */
  'grant',
  /** An account is forgotten because its service no longer has it. */
  'disappearance',
] as const

export type HoldKind = (typeof HOLD_KINDS)[number]

export const isGainKind = (kind: string): boolean => kind === 'addition' || kind === 'grant'

/** A revocation is the opposite of a grant. It is never held, and is recorded only so that it can be undone. */
export type MoveKind = HoldKind | 'revocation'

export const OPPOSITE_KINDS: Readonly<Partial<Record<MoveKind, MoveKind>>> = {
  removal: 'addition',
  addition: 'removal',
  grant: 'revocation',
  revocation: 'grant',
}

export type BrakeTarget =
  | `${'group' | 'state' | 'service' | 'backend' | 'loss' | 'bulk'}:${string}`
  | 'superusers'
  | typeof ORGANIZATION_GROUPS_TARGET

/** One kind of move in one target, such as the removals from a group. The brake weighs each subject by itself. */
export interface BrakeSubject<Kind extends MoveKind = HoldKind> {
  readonly kind: Kind
  readonly target: BrakeTarget
}

export const formatSubject = ({ kind, target }: { kind: string; target: string }): string =>
  `${kind} ${target}`

/** Something that should now happen to one user. */
export interface DueMove {
  readonly userId: number
  readonly origin: ChangeOrigin
  /**
   * The keys of all the reasons for the move. Rejecting a hold exempts the user from these reasons, and from no
   * others. The keys of the moves in an indirect target, such as a backend, name the targets that they change.
   */
  readonly reasonKeys: readonly string[]
  readonly reason: TranslatableText
}

/**
 * The moves of bulk mutations have targets of their own: this one, and `bulk:` with the id of a group. So they are
 * counted with a group's other moves, but never share a hold with them, and shelter nobody from the group's filters.
 */
export const BULK_DEACTIVATION_TARGET = 'bulk:users'

/** The groups of all corporations and alliances share this target, and so their holds. */
export const ORGANIZATION_GROUPS_TARGET = 'organization-groups'

/** The reason key of a move that deactivates the user. */
export const DEACTIVATION_KEY = 'deactivation'

/** A removal from a smart group has this among its reason keys if a filter's answer has set `bypassesBrake`. */
export const BYPASS_KEY = 'bypass'

export const isBypass = ({ reasonKeys }: Pick<DueMove, 'reasonKeys'>): boolean =>
  reasonKeys.includes(BYPASS_KEY)

const TARGET_PATTERN = /^(?:(group|state|service|backend|loss|bulk):(.+)|superusers|organization-groups)$/

const isTarget = (key: string): key is BrakeTarget => TARGET_PATTERN.test(key)

export function parseTarget(target: string) {
  const [, type = 'superusers', id = ''] = TARGET_PATTERN.exec(target) ?? []
  return {
    isBulk: type === 'bulk',
    groupId:
      type === 'group' || (type === 'bulk' && target !== BULK_DEACTIVATION_TARGET) ? Number(id) : undefined,
    stateId: type === 'state' ? Number(id) : undefined,
    serviceId: type === 'service' ? id : undefined,
    backendId: type === 'backend' ? id : undefined,
    lossId: type === 'loss' ? id : undefined,
  }
}

/** Whether the reason keys of this target's moves name the targets that they change. */
export const isIndirectTarget = (target: string): boolean =>
  target === ORGANIZATION_GROUPS_TARGET || /^(backend|bulk):/.test(target)

/** Lists the targets that a move changes. */
export const listMoveTargets = (
  target: BrakeTarget,
  { reasonKeys }: Pick<DueMove, 'reasonKeys'>,
): BrakeTarget[] => (isIndirectTarget(target) ? reasonKeys.filter(isTarget) : [target])

export function getHoldSubject({ kind, target }: Pick<Hold, 'kind' | 'target'>): BrakeSubject {
  const knownKind = HOLD_KINDS.find((each) => each === kind)
  if (!knownKind || !isTarget(target)) throw new Error(`A hold has the unknown subject "${kind} ${target}"`)
  return { kind: knownKind, target }
}
