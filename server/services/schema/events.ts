import { BY_MEMBERS } from '../../groups/audience.ts'
import { canSeePrivateData } from '../../permissions/visibility.ts'
import { can, isSelf } from '../../platform/access/actor.ts'
import { ACCOUNT_ACTIONS, SERVICE_STATUSES } from '../../platform/events/actions.ts'
import { isEvent, type LoggedEvent, type TypedEvent } from '../../platform/events/catalogue.ts'
import type { Builder } from '../../platform/graphql/builder.ts'
import { load, type Context } from '../../platform/graphql/context.ts'
import { describedEnum } from '../../platform/graphql/enums.ts'
import type { EventSource } from '../../platform/graphql/event-source.ts'
import { createAudience } from '../../platform/graphql/stream.ts'
import { subscription } from '../../platform/graphql/subscription.ts'
import { isActive } from '../accounts/rows.ts'
import { SERVICE_ACCOUNT_STATUSES } from '../accounts/tasks.ts'
import {
  SERVICE_MANAGERS,
  serviceAccountsByUser,
  serviceAccountType,
  servicesById,
  statusType,
} from './accounts.ts'

const isManager = ({ actor }: Context) => can(actor, ...SERVICE_MANAGERS.can)

/** Others who see a user's private data see only the active accounts, and when they were opened and closed. */
const seesEveryPhase = (context: Context, userId: number | null) =>
  isManager(context) || isSelf(context.actor, userId)

const isAboutActiveAccount = (event: LoggedEvent) =>
  isEvent(event, 'service_account_status_changed') &&
  (event.data.action !== 'changed' || ![null, 'ACTIVATING', 'REMOVING'].includes(event.data.status))

const isAccountStatus = (status: string | null): status is keyof typeof SERVICE_ACCOUNT_STATUSES =>
  status !== null && status in SERVICE_ACCOUNT_STATUSES

export const serviceAccountEvents: EventSource = {
  types: ['service_account_status_changed'],
  audience(context) {
    const audience = createAudience(
      context.actor,
      isManager(context) || canSeePrivateData({ id: -1 }, {}, context),
    )
    return {
      ...audience,
      accessReasons: [...audience.accessReasons, ...(isManager(context) ? ['manager'] : [])],
      canSee: (event) =>
        (seesEveryPhase(context, event.userId) || isAboutActiveAccount(event)) && audience.canSee(event),
    }
  },
}

export const serviceStatusEvents: EventSource = {
  types: ['service_status_changed'],
  audience: (context) => ({
    accessReasons: isManager(context) ? ['everyone'] : [],
    canSee: () => isManager(context),
  }),
}

export function serviceSubscriptions(builder: Builder): void {
  const Action = describedEnum(
    builder,
    'ServiceAccountAction',
    'What happened to an account.',
    ACCOUNT_ACTIONS,
  )
  subscription<TypedEvent<'service_account_status_changed'>>(builder, 'serviceAccountChanged', {
    ...serviceAccountEvents,
    narrowing: BY_MEMBERS,
    description:
      "Accounts on services opening, closing and changing their status. Callers see their own. Those who manage services or see private data see everyone's.",
    fields: (t) => ({
      action: t.field({ type: Action, resolve: ({ data }) => data.action }),
      service: t.field({
        type: 'Service',
        resolve: ({ data }, _args, context) => load(context, servicesById, data.serviceId),
      }),
      status: t.field({
        type: statusType(builder),
        nullable: true,
        description: 'Null if Muster no longer has the account.',
        resolve: ({ data: { status } }) => (isAccountStatus(status) ? status : null),
      }),
      isClosing: t.boolean({
        description: 'The account is still open although its user has lost access.',
        resolve: ({ data }) => data.isClosing,
      }),
      account: t.field({
        type: serviceAccountType(builder),
        nullable: true,
        description: 'As it is now. Null if it is gone.',
        resolve: async ({ userId, data }, _args, context) =>
          (await load(context, serviceAccountsByUser, userId)).find(
            (row) => row.serviceId === data.serviceId && (isActive(row) || seesEveryPhase(context, userId)),
          ),
      }),
    }),
  })

  const Status = describedEnum(
    builder,
    'ServiceStatus',
    'How a service as a whole is doing.',
    SERVICE_STATUSES,
  )
  builder.objectField('Service', 'status', (t) =>
    t.field({
      type: Status,
      description: 'As `serviceStatusChanged` last reported it. It is checked every two seconds.',
      authScopes: SERVICE_MANAGERS,
      resolve: async ({ id }, _args, { app }) =>
        (await app.db.prisma.serviceStatus.findUnique({ where: { serviceId: id } }))?.status ?? 'working',
    }),
  )
  subscription<TypedEvent<'service_status_changed'>>(builder, 'serviceStatusChanged', {
    ...serviceStatusEvents,
    description: 'Services being paused, failing and working again. For those who manage services.',
    hasUser: false,
    fields: (t) => ({
      service: t.field({
        type: 'Service',
        resolve: ({ data }, _args, context) => load(context, servicesById, data.serviceId),
      }),
      status: t.field({ type: Status, resolve: ({ data }) => data.status }),
    }),
  })
}
