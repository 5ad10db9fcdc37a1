// The names and the data of Muster's own event types. Outside programs read them, so they may gain members, but never
// lose or change one. docs/webhooks.md lists them.
import { parseTarget } from '../brake/subjects.ts'
import { getRequestDecider, membershipEvents, requestEvents } from '../group-requests/event-sources.ts'
import { canSeeMoveActor, getVisibleReason } from '../group-requests/visibility.ts'
import { loadGroupOrPlaceholder } from '../groups/loaders.ts'
import { holdEvents } from '../hold-review/event-source.ts'
import { canSeePrivateData } from '../permissions/visibility.ts'
import { ACCOUNT_ACTIONS, GRACE_ACTIONS, HOLD_ACTIONS, REQUEST_ACTIONS } from '../platform/events/actions.ts'
import type { Context } from '../platform/graphql/context.ts'
import { createAudience } from '../platform/graphql/stream.ts'
import { formatMessage } from '../platform/message.ts'
import { serviceAccountEvents, serviceStatusEvents } from '../services/schema/events.ts'
import { graceEvents } from '../smart-groups/schema/grace-events.ts'
import { stateChangesByEvent } from '../states/event-schema.ts'
import { defineTopic, loadMessageUser, type WebhookTopic } from './topic.ts'

const privateEvents = {
  audience: (context: Context) => createAudience(context.actor, canSeePrivateData({ id: -1 }, {}, context)),
}

const toGroup = ({ groupId, groupName }: { groupId: string; groupName: string }) => ({
  id: groupId,
  name: groupName,
})

const userTopic = (action: 'created' | 'activated' | 'deactivated' | 'deleted') =>
  defineTopic(`user_${action}`, {
    prefix: 'user',
    source: privateEvents,
    actions: { [action]: `A user was ${action}.` },
    getAction: () => action,
    getData: async (event, context) => ({
      user: {
        ...(await loadMessageUser(context, event)),
        ...('username' in event.data && { username: event.data.username }),
      },
    }),
  })

export const CORE_TOPICS: readonly WebhookTopic[] = [
  defineTopic('membership_changed', {
    prefix: 'membership',
    source: membershipEvents,
    actions: { added: 'A user joined a group.', removed: 'A user left a group.' },
    getAction: ({ data }) => (data.joined ? 'added' : 'removed'),
    async getData(event, context) {
      const { app, actor } = context
      const group = await loadGroupOrPlaceholder(app, event.data)
      const move = { ...event, ...event.data, groupId: group.id }
      return {
        user: await loadMessageUser(context, event),
        group: toGroup(event.data),
        cause: move.cause,
        reason: formatMessage(getVisibleReason(actor, group, move)),
        actorName: canSeeMoveActor(actor, group, move) ? move.actorName : null,
      }
    },
  }),
  defineTopic('group_request_changed', {
    prefix: 'group_request',
    source: requestEvents,
    actions: REQUEST_ACTIONS,
    getAction: ({ data }) => data.action,
    getData: async (event, context) => ({
      request: { id: event.data.requestId, kind: event.data.kind.toUpperCase() },
      user: await loadMessageUser(context, event),
      group: toGroup(event.data),
      reason: event.data.reason,
      decidedBy: getRequestDecider(event),
    }),
  }),
  defineTopic('grace_period_changed', {
    prefix: 'grace_period',
    source: graceEvents,
    actions: GRACE_ACTIONS,
    getAction: ({ data }) => data.action,
    getData: async (event, context) => ({
      user: await loadMessageUser(context, event),
      group: toGroup(event.data),
      filter: { id: event.data.filterId, name: event.data.filterName },
      expiresAt: event.data.expiresAt,
    }),
  }),
  defineTopic('hold_changed', {
    prefix: 'hold',
    source: holdEvents,
    actions: HOLD_ACTIONS,
    getAction: ({ data }) => data.action,
    async getData({ data: { holdId, kind, status, name, target, groupId } }) {
      const { stateId, serviceId = null, backendId = null, lossId = null, isBulk } = parseTarget(target)
      return {
        hold: { id: holdId, kind: kind.toUpperCase(), status: status.toUpperCase(), name, isBulk },
        groupId,
        stateId: stateId === undefined ? null : String(stateId),
        serviceId,
        backendId,
        lossId,
      }
    },
  }),
  ...(['created', 'activated', 'deactivated', 'deleted'] as const).map(userTopic),
  defineTopic('state_changed', {
    prefix: 'user',
    source: privateEvents,
    actions: { state_changed: 'A user moved to another state.' },
    getAction: () => 'state_changed',
    async getData(event, context) {
      const history = await context.app.db.load(stateChangesByEvent, event)
      return {
        user: await loadMessageUser(context, event),
        oldState: { id: event.data.oldStateId, name: history?.oldStateName ?? null },
        newState: { id: event.data.newStateId, name: history?.newStateName ?? null },
      }
    },
  }),
  defineTopic('service_account_status_changed', {
    prefix: 'service_account',
    source: serviceAccountEvents,
    actions: ACCOUNT_ACTIONS,
    getAction: ({ data }) => data.action,
    getData: async (event, context) => ({
      user: await loadMessageUser(context, event),
      serviceId: event.data.serviceId,
      status: event.data.status,
      isClosing: event.data.isClosing,
    }),
  }),
  defineTopic('service_status_changed', {
    prefix: 'service',
    source: serviceStatusEvents,
    actions: { status_changed: 'A service is paused, fails or works again.' },
    getAction: () => 'status_changed',
    getData: async ({ data }) => ({ serviceId: data.serviceId, status: data.status.toUpperCase() }),
  }),
  defineTopic('community_imported', {
    prefix: 'community',
    source: privateEvents,
    actions: { imported: 'A community was imported. What it brought has no events of its own.' },
    getAction: () => 'imported',
    getData: async ({ data }) => ({ source: data.source }),
  }),
]
