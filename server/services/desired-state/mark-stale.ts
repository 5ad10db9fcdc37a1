import { partition } from 'es-toolkit'
import type { App } from '../../platform/app.ts'
import type { Change } from '../../platform/change.ts'
import { isEvent, type EventType, type LoggedEvent } from '../../platform/events/catalogue.ts'
import type { Reader } from '../../platform/events/readers.ts'
import { SERVICES_ACTOR } from '../accounts/rows.ts'

/**
 * These events mark every account that they affect, including imported accounts. The deletion of a group or state
 * is not listed, because each of its members gets an event.
 */
const DIRECT_EVENTS = [
  'user_updated',
  'user_deleted',
  'user_activated',
  'user_deactivated',
  'user_permissions_changed',
  'characters_changed',
  'main_character_changed',
  'state_changed',
  'membership_changed',
  'group_saved',
  'state_saved',
] satisfies EventType[]

/**
 * These events do not mark imported accounts. They seldom change the desired state, and an import can be followed
 * by thousands of them.
 */
const INDIRECT_EVENTS = [
  'email_changed',
  'identities_changed',
  'service_account_changed',
  'reserved_group_names_changed',
] satisfies EventType[]

const isDirect = (event: LoggedEvent) =>
  isEvent(event, 'user_updated')
    ? event.data.fields.some((field) => field === 'username' || field === 'isSuperuser')
    : isEvent(event, ...DIRECT_EVENTS)

const listUserIds = (events: readonly LoggedEvent[]) => events.flatMap(({ userId }) => userId ?? [])

/** Marks the active accounts that meet an SQL condition as stale, so that their desired state is computed again. */
export async function markAccountsStale(change: Change, condition: string, values: unknown[]): Promise<void> {
  await change.query(
    `UPDATE service_accounts SET is_stale = true WHERE phase = 'active' AND NOT is_stale AND (${condition})`,
    values,
  )
}

async function markAffectedAccounts(app: App, events: readonly LoggedEvent[]): Promise<void> {
  if (!(await app.db.prisma.serviceAccount.findFirst({ select: { userId: true } }))) return
  const [direct, indirect] = partition(events, isDirect)
  await app.change(SERVICES_ACTOR, (change) =>
    markAccountsStale(
      change,
      `user_id = ANY($1)
       OR user_id IN (SELECT user_id FROM memberships WHERE group_id = ANY($2))
       OR user_id IN (SELECT id FROM users WHERE state_id = ANY($3))
       OR (wanted IS NOT NULL AND (user_id = ANY($4) OR $5))`,
      [
        listUserIds(direct),
        events.flatMap((event) => (isEvent(event, 'group_saved') ? event.data.groupId : [])),
        events.flatMap((event) => (isEvent(event, 'state_saved') ? event.data.stateId : [])),
        listUserIds(indirect),
        events.some((event) => isEvent(event, 'reserved_group_names_changed')),
      ],
    ),
  )
}

/**
 * Marks the accounts that events may affect as stale. If a service's plugin is uninstalled, its accounts stay
 * marked until the plugin is installed again.
 */
export const staleAccountReader = (app: App): Reader => ({
  name: 'services',
  types: [...DIRECT_EVENTS, ...INDIRECT_EVENTS],
  batchSize: 5000,
  handle: (events) => markAffectedAccounts(app, events),
})
