import type { App } from '../platform/app.ts'
import { isEvent, type EventType, type LoggedEvent } from '../platform/events/catalogue.ts'
import type { Reader } from '../platform/events/readers.ts'
import { markStale, SERVICES } from './review.ts'

const ABOUT_USERS = [
  'user_updated',
  'user_deleted',
  'user_activated',
  'user_deactivated',
  'user_permissions_changed',
  'email_changed',
  'identities_changed',
  'characters_changed',
  'main_character_changed',
  'state_changed',
  'membership_changed',
  'service_account_changed',
] satisfies EventType[]

const ABOUT_RULES = ['group_saved', 'state_saved', 'reserved_group_names_changed'] satisfies EventType[]

/** The members of a deleted group or state have events of their own. */
async function mark(app: App, events: readonly LoggedEvent[]): Promise<void> {
  if (!(await app.db.prisma.serviceAccount.findFirst({ select: { userId: true } }))) return
  await app.change(SERVICES, (change) =>
    markStale(
      change,
      `user_id = ANY($1)
       OR user_id IN (SELECT user_id FROM memberships WHERE group_id = ANY($2))
       OR user_id IN (SELECT id FROM users WHERE state_id = ANY($3))
       OR ($4 AND wanted IS NOT NULL)`,
      [
        events.flatMap(({ userId }) => userId ?? []),
        events.flatMap((event) => (isEvent(event, 'group_saved') ? event.data.groupId : [])),
        events.flatMap((event) => (isEvent(event, 'state_saved') ? event.data.stateId : [])),
        events.some((event) => isEvent(event, 'reserved_group_names_changed')),
      ],
    ),
  )
}

/** Marks the accounts that events may bear on. On a service whose plugin is away, the mark waits for its return. */
export const accountMarker = (app: App): Reader => ({
  name: 'services',
  types: [...ABOUT_USERS, ...ABOUT_RULES],
  batchSize: 5000,
  handle: (events) => mark(app, events),
})
