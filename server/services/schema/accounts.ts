import { canSeePrivateData } from '../../permissions/visibility.ts'
import { FOLLOWS_PARENT, requirePermission } from '../../platform/graphql/access.ts'
import { sharedType, type Builder } from '../../platform/graphql/builder.ts'
import { load, type BatchLoader } from '../../platform/graphql/context.ts'
import { connectionType, NUMBER_KEY, pageArgs, paginate } from '../../platform/graphql/pagination.ts'
import { textFields } from '../../platform/graphql/text-fields.ts'
import { loadUserOrPlaceholder } from '../../platform/graphql/user-loader.ts'
import { takeWindow } from '../../platform/page-window.ts'
import {
  isActive,
  listServiceAccounts,
  selectServiceAccounts,
  type ServiceAccountRow,
} from '../accounts/rows.ts'
import {
  getServiceAccountError,
  getServiceAccountStatus,
  SERVICE_ACCOUNT_STATUSES,
} from '../accounts/tasks.ts'
import { getClosingReason, isClosingHeld, showClosingReason } from '../closing/pending.ts'
import { findService } from '../registry.ts'
import { toEnumValues } from './enums.ts'

export const SERVICE_MANAGERS = requirePermission('services.manage')

/** Loads each user's accounts in every phase, ordered by service id. */
export const serviceAccountsByUser: BatchLoader<number, ServiceAccountRow[]> = async (userIds, { app }) => {
  const rows = await selectServiceAccounts(app.db, 'user_id = ANY($1) ORDER BY service_id', [userIds])
  const byUser = Map.groupBy(rows, ({ userId }) => userId)
  return userIds.map((userId) => byUser.get(userId) ?? [])
}

const accountsByService: BatchLoader<string, ServiceAccountRow[]> = (ids, { app }) =>
  Promise.all(ids.map((id) => listServiceAccounts(app.db, id)))

export const servicesById: BatchLoader<string, { id: string; title: string }> = async (ids, { app }) => {
  const stored = await app.db.prisma.service.findMany()
  return ids.map((id) => stored.find((service) => service.id === id) ?? { id, title: id })
}

export const statusType = sharedType((builder) =>
  builder.enumType('ServiceAccountStatus', {
    description: 'How far an account is in step with its service.',
    values: toEnumValues(SERVICE_ACCOUNT_STATUSES),
  }),
)

const closingType = sharedType((builder) =>
  builder.objectRef<ServiceAccountRow>('PendingClosing').implement({
    ...FOLLOWS_PARENT,
    description:
      'An account is still open although its user has lost access. Regaining access cancels the closing.',
    fields: (t) => ({
      ...textFields(t, 'reason', {
        resolve: (row, { actor }) => showClosingReason(actor, row.userId, getClosingReason(row)),
      }),
      closesAt: t.expose('closesAt', {
        type: 'DateTime',
        nullable: true,
        description: 'Null while the closing is held, or while the rules may still give the access back.',
      }),
      isHeld: t.boolean({
        description: 'The brake holds the closing, or an admin has rejected it.',
        resolve: isClosingHeld,
      }),
    }),
  }),
)

export const serviceAccountType = sharedType((builder) =>
  builder.objectRef<ServiceAccountRow>('ServiceAccount').implement({
    ...FOLLOWS_PARENT,
    description: "A user's account on a service.",
    fields: (t) => ({
      service: t.field({
        type: 'Service',
        resolve: ({ serviceId }, _args, context) => load(context, servicesById, serviceId),
      }),
      user: t.field({
        type: 'User',
        description: 'They may have been deleted, if it waits for removal.',
        resolve: ({ userId }, _args, context) => loadUserOrPlaceholder(context.app, userId),
      }),
      username: t.exposeString('username', { description: 'The name on the service.' }),
      externalId: t.exposeID('externalId', { nullable: true, description: "The service's own id for it." }),
      nickname: t.exposeString('displayName', { nullable: true, description: 'As last confirmed.' }),
      groups: t.stringList({
        nullable: true,
        description: 'The names of its state and groups, as last confirmed. Null if none have been sent.',
        authScopes: ({ userId }, args, context) => canSeePrivateData({ id: userId }, args, context),
        resolve: ({ confirmedGroups }) => confirmedGroups?.map(({ name }) => name),
      }),
      activatedAt: t.expose('activatedAt', {
        type: 'DateTime',
        nullable: true,
        description: 'Null if imported.',
      }),
      status: t.field({
        type: statusType(builder),
        resolve: (row, _args, { app }) => getServiceAccountStatus(findService(app, row.serviceId), row),
      }),
      closing: t.field({
        type: closingType(builder),
        nullable: true,
        description: 'Null unless the account is about to be closed.',
        resolve: (row) => (row.lostAccessAt ? row : null),
      }),
      error: t.string({
        nullable: true,
        description: 'Why it is failing.',
        authScopes: SERVICE_MANAGERS,
        resolve: getServiceAccountError,
      }),
      attempts: t.exposeInt('attempts', { description: 'Failures in a row.', authScopes: SERVICE_MANAGERS }),
      nextAttemptAt: t.expose('nextAttemptAt', {
        type: 'DateTime',
        nullable: true,
        description: 'Null if nothing is due.',
        authScopes: SERVICE_MANAGERS,
      }),
    }),
  }),
)

export function serviceAccountSchema(builder: Builder): void {
  const Account = serviceAccountType(builder)
  builder.prismaObjectField('User', 'serviceAccounts', (t) =>
    t.field({
      type: [Account],
      description: "The user's accounts on services, without those that are being activated or removed.",
      authScopes: canSeePrivateData,
      resolve: async ({ id }, _args, context) =>
        (await load(context, serviceAccountsByUser, id)).filter(isActive),
    }),
  )

  const AccountConnection = connectionType(builder, 'ServiceAccount', Account)
  builder.objectField('Service', 'accounts', (t) =>
    t.field({
      type: AccountConnection,
      description: 'Its accounts, oldest user first.',
      authScopes: SERVICE_MANAGERS,
      args: {
        ...pageArgs(t.arg),
        status: t.arg({ type: [statusType(builder)], description: 'Any of these.' }),
        isClosing: t.arg.boolean({ description: 'Only those that are, or are not, about to be closed.' }),
      },
      async resolve({ id }, args, context) {
        // Only the plugin can tell which accounts need a password, so the database cannot filter by status.
        const service = findService(context.app, id)
        const all = await load(context, accountsByService, id)
        const rows = all
          .filter((row) => args.status?.includes(getServiceAccountStatus(service, row)) ?? true)
          .filter(({ lostAccessAt }) => args.isClosing == null || args.isClosing === (lostAccessAt !== null))
        return paginate(args, context, {
          keyType: NUMBER_KEY,
          key: ({ userId }: ServiceAccountRow) => userId,
          fetch: async (window) => takeWindow(rows, window, ({ userId }) => userId),
          count: async () => rows.length,
        })
      },
    }),
  )
}
