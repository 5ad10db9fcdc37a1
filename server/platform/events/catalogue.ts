import type { events, z } from '@muster-auth/sdk'
import type { HoldStatus, RequestKind } from '../database/generated/client.ts'
import type { StoredReason } from '../database/stored-text.ts'
import type { AccountAction, GraceAction, HoldAction, RequestAction, ServiceStatus } from './actions.ts'
import type { ChangeOrigin } from './origin.ts'

/** The events that the SDK offers to plugins. Their names and data are public. */
type PublicEvents = { [Type in keyof typeof events]: z.output<(typeof events)[Type]['data']> }

/** Events about one user, with their data. */
export interface UserEvents extends PublicEvents {
  membership_changed: PublicEvents['membership_changed'] & StoredReason & { bypassesBrake?: true }
  user_updated: { fields: string[] }
  user_permissions_changed: { permissions: string[] }
  password_changed: Record<string, never>
  sessions_ended: Record<string, never>
  identities_changed: { backendId: string }
  reset_link_created: Record<string, never>
  logged_out: Record<string, never>
  group_request_changed: {
    action: RequestAction
    requestId: string
    groupId: string
    groupName: string
    kind: RequestKind
    /** What was given with a rejection. */
    reason: string
  }
  token_created: { tokenId: string }
  token_revoked: { tokenId: string }
  notified: {
    notificationId: string
    kind: string
    title: string
    message: string
    groupId: string | null
  }
  plugin_data_changed: { pluginId: string }
  service_account_changed: { serviceId: string }
  service_account_status_changed: {
    action: AccountAction
    serviceId: string
    /** Null if Muster no longer has the account. */
    status: string | null
    isClosing: boolean
  }
  grace_period_changed: {
    action: GraceAction
    groupId: string
    groupName: string
    filterId: string
    filterName: string
    expiresAt: string
    /** The group hid its grace periods from its members at the time. */
    isSecret: boolean
  }
}

/** Events about the rules that apply to everyone, with their data. */
export interface RuleEvents {
  state_saved: { stateId: string }
  state_deleted: { stateId: string; name: string }
  group_saved: { groupId: string }
  group_deleted: { groupId: string; name: string }
  filter_saved: { filterId: string }
  filter_deleted: { filterId: string; name: string }
  smart_group_saved: { groupId: string }
  smart_group_deleted: { groupId: string }
  community_imported: { source: string }
}

/** Events that are about neither one user nor the rules. */
export interface OtherEvents {
  unowned_character_changed: { characterId: string }
  event_skipped: { reader: string; eventId: string }
  /** An admin has bound an existing group to a corporation or alliance. */
  group_adopted: { groupId: string; groupName: string; organizationId: string; organizationName: string }
  hold_released: { holdId: string }
  /** Some moves of a bulk mutation were approved, and wait for their group's filters. */
  bulk_moves_approved: { holdId: string }
  hold_changed: {
    action: HoldAction
    holdId: string
    status: HoldStatus
    kind: string
    target: string
    name: string
    groupId: string | null
    isSmartGroup: boolean
  }
  service_status_changed: { serviceId: string; status: ServiceStatus }
  reserved_group_names_changed: { name: string }
  service_template_saved: { serviceId: string; stateId: string | null; template: string }
  smart_group_ran: {
    groupId: string
    groupName: string
    runId: string
    checked: number
    added: number
    removed: number
    held: number
    inGrace: number
  }
}

type EventUnion<Events, Subject> = {
  [Type in keyof Events]: { type: Type; data: Events[Type] } & Subject
}[keyof Events]

type CoreEvent =
  | EventUnion<UserEvents, { userId: number }>
  | EventUnion<RuleEvents & OtherEvents, { userId?: null }>

export type EventType = CoreEvent['type']

export type NewEvent = (CoreEvent | { type: `plugin.${string}`; userId: number; data: unknown }) & {
  /** By default it follows from the actor. A change that moves many users must give it. */
  origin?: ChangeOrigin | undefined
  /** The event comes from one batch of a larger piece of work. */
  isBatched?: boolean
}

/** An event as it is read from the log. */
export interface LoggedEvent {
  readonly id: number
  readonly type: string
  readonly userId: number | null
  readonly data: unknown
  readonly origin: ChangeOrigin
  readonly actorId: number | null
  readonly actorName: string
  readonly createdAt: Date
}

export type TypedEvent<Type extends EventType> = Omit<LoggedEvent, 'data'> &
  Extract<CoreEvent, { type: Type }>

export function isEvent<Type extends EventType>(
  event: LoggedEvent,
  ...types: Type[]
): event is LoggedEvent & TypedEvent<Type> {
  return types.some((type) => type === event.type)
}

export const RULE_EVENTS = Object.keys({
  state_saved: true,
  state_deleted: true,
  group_saved: true,
  group_deleted: true,
  filter_saved: true,
  filter_deleted: true,
  smart_group_saved: true,
  smart_group_deleted: true,
  community_imported: true,
} satisfies Record<keyof RuleEvents, true>)
