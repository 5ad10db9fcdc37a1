type Empty = Record<string, never>

/** Events about one user, with their data. */
export interface UserEvents {
  user_created: { username: string }
  user_updated: { fields: string[] }
  user_deleted: { username: string }
  user_activated: Empty
  user_deactivated: Empty
  user_permissions_changed: { permissions: string[] }
  email_changed: { oldEmail: string | null; newEmail: string | null }
  password_changed: Empty
  token_created: { tokenId: string }
  token_revoked: { tokenId: string }
  characters_changed: { characterId: string }
  main_character_changed: { characterId: string | null }
  state_changed: { oldStateId: string; newStateId: string }
  membership_changed: { groupId: string; groupName: string; joined: boolean; cause: string; reason: string }
  grace_started: { groupId: string; filterId: string; expiresAt: string }
  grace_cancelled: { groupId: string; filterId: string }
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

/** Events about neither. */
export interface OtherEvents {
  unowned_character_changed: { characterId: string }
  reserved_group_names_changed: { name: string }
}

type EventsOf<Events, Subject> = {
  [Type in keyof Events]: { type: Type; data: Events[Type] } & Subject
}[keyof Events]

export type NewEvent =
  | EventsOf<UserEvents, { userId: number }>
  | EventsOf<RuleEvents & OtherEvents, { userId?: never }>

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
