import { loadGroupOrPlaceholder } from '../../groups/loaders.ts'
import { REQUEST_ACTIONS } from '../../platform/events/actions.ts'
import type { TypedEvent } from '../../platform/events/catalogue.ts'
import type { Builder } from '../../platform/graphql/builder.ts'
import { describedEnum } from '../../platform/graphql/enums.ts'
import { subscription } from '../../platform/graphql/subscription.ts'
import { getRequestDecider, requestEvents } from '../event-sources.ts'
import { kindType } from './requests.ts'

export function requestSubscription(builder: Builder): void {
  const Action = describedEnum(builder, 'GroupRequestAction', 'What happened to a request.', REQUEST_ACTIONS)
  subscription<TypedEvent<'group_request_changed'>>(builder, 'groupRequestChanged', {
    ...requestEvents,
    description:
      'Requests being made and ended. Callers see their own, and those in groups they lead or manage. Admins see all.',
    fields: (t) => ({
      action: t.field({ type: Action, resolve: ({ data }) => data.action }),
      requestId: t.id({ resolve: ({ data }) => data.requestId }),
      kind: t.field({ type: kindType(builder), resolve: ({ data }) => data.kind }),
      group: t.field({
        type: 'Group',
        description: 'Of a deleted group only the id and name are left.',
        resolve: ({ data }, _args, { app }) => loadGroupOrPlaceholder(app, data),
      }),
      reason: t.string({
        description: 'What was given with a rejection.',
        resolve: ({ data }) => data.reason,
      }),
      decidedBy: t.string({
        nullable: true,
        description: 'Who approved or rejected it, as named at the time.',
        resolve: getRequestDecider,
      }),
    }),
  })
}
