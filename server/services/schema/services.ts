import { declareNode } from '../../nodes/declare.ts'
import { can, isSelf } from '../../platform/access/actor.ts'
import type { ServiceNameTemplate, State } from '../../platform/database/generated/client.ts'
import { FOLLOWS_PARENT, requirePermission, LOGGED_IN } from '../../platform/graphql/access.ts'
import type { Builder } from '../../platform/graphql/builder.ts'
import { load, type BatchLoader, type Context } from '../../platform/graphql/context.ts'
import { isRenamingEnabled } from '../accounts/renaming.ts'
import { computeDesiredStates, type DesiredState } from '../desired-state/compute.ts'
import { findServicePause } from '../hook-calls.ts'
import { findService } from '../registry.ts'
import {
  listServiceActions,
  SERVICE_ACTION_KINDS,
  type AvailableServiceAction,
} from '../user-actions/own-account.ts'
import { SERVICE_MANAGERS, serviceAccountsByUser, serviceAccountType } from './accounts.ts'
import { toEnumValues } from './enums.ts'

const ownDesiredStates: BatchLoader<string, DesiredState | undefined> = (ids, { app, actor }) =>
  Promise.all(
    ids.map(async (id) => {
      const [service, userId] = [findService(app, id), actor.userId ?? -1]
      return service && (await computeDesiredStates(app, app.db, service, [userId])).get(userId)
    }),
  )

async function findOwnAccount(context: Context, serviceId: string) {
  const rows = await load(context, serviceAccountsByUser, context.actor.userId ?? -1)
  return rows.find((row) => row.serviceId === serviceId)
}

const hasAccess = async (context: Context, id: string) =>
  (await load(context, ownDesiredStates, id))?.hasAccess === true

async function isListed(context: Context, id: string): Promise<boolean> {
  const { app, actor } = context
  if (can(actor, 'services.manage')) return true
  if (!findService(app, id) || !isSelf(actor, actor.userId)) return false
  return (
    (await findOwnAccount(context, id)) !== undefined ||
    (await load(context, ownDesiredStates, id))?.isVisible === true
  )
}

type OwnAction = AvailableServiceAction & { readonly serviceId: string }

/** A plugin may give its own action the id of a standard one, so the kind counts too. */
const toUniqueId = ({ serviceId, kind, id }: OwnAction) => `${serviceId}:${kind}:${id}`

async function listOwnActions(context: Context, serviceId: string): Promise<OwnAction[]> {
  const service = findService(context.app, serviceId)
  if (!service) return []
  const account = await findOwnAccount(context, serviceId)
  const actions = listServiceActions(service, account, await hasAccess(context, serviceId))
  return actions.map((action) => ({ ...action, serviceId }))
}

export function serviceTypeSchema(builder: Builder): void {
  const Kind = builder.enumType('ServiceActionKind', {
    description: 'Which mutation an action stands for.',
    values: toEnumValues(SERVICE_ACTION_KINDS),
  })
  const ServiceAction = builder.objectRef<OwnAction>('ServiceAction').implement({
    ...FOLLOWS_PARENT,
    description: 'Something that the caller can do on a service.',
    fields: (t) => ({
      id: t.exposeID('id', {
        description: 'Other services have actions with the same id. `nodeId` is unique.',
      }),
      title: t.exposeString('title'),
      kind: t.expose('kind', { type: Kind }),
    }),
  })

  declareNode(builder, ServiceAction, {
    getUniqueId: toUniqueId,
    async find(uniqueId, context) {
      const [serviceId = ''] = uniqueId.split(':', 1)
      return (await listOwnActions(context, serviceId)).find((each) => toUniqueId(each) === uniqueId)
    },
    canSee: ({ serviceId }, context) => can(context.actor, 'account.read') && isListed(context, serviceId),
  })

  const Template = builder
    .objectRef<ServiceNameTemplate & { state: State | null }>('ServiceNameTemplate')
    .implement({
      ...FOLLOWS_PARENT,
      description: 'How nicknames on a service are made.',
      fields: (t) => ({
        state: t.expose('state', {
          type: 'State',
          nullable: true,
          description: 'Null for every state without its own.',
        }),
        template: t.exposeString('template'),
      }),
    })

  const Pause = builder.objectRef<{ endsAt: Date; reason: string }>('ServicePause').implement({
    ...FOLLOWS_PARENT,
    description: 'A time in which a service has asked not to be called.',
    fields: (t) => ({ endsAt: t.expose('endsAt', { type: 'DateTime' }), reason: t.exposeString('reason') }),
  })

  const ownAccountScopes = requirePermission('account.read')
  builder.objectType('Service', {
    description: 'An outside system on which users have accounts.',
    fields: (t) => ({
      id: t.exposeID('id', { description: 'Such as `discord`.', authScopes: LOGGED_IN }),
      title: t.exposeString('title', { authScopes: LOGGED_IN }),
      url: t.string({
        nullable: true,
        description: 'Where users find it. Null unless `services` lists it for the caller.',
        authScopes: LOGGED_IN,
        resolve: async ({ id }, _args, context) =>
          (await isListed(context, id)) ? findService(context.app, id)?.definition.url : null,
      }),
      isInstalled: t.boolean({
        description: 'Without its plugin, its accounts are kept and nothing is sent.',
        authScopes: LOGGED_IN,
        resolve: ({ id }, _args, { app }) => findService(app, id) !== undefined,
      }),
      hasAccess: t.boolean({
        description: 'Whether the caller may have an account.',
        authScopes: ownAccountScopes,
        resolve: ({ id }, _args, context) => hasAccess(context, id),
      }),
      account: t.field({
        type: serviceAccountType(builder),
        nullable: true,
        description: "The caller's own.",
        authScopes: ownAccountScopes,
        resolve: ({ id }, _args, context) => findOwnAccount(context, id),
      }),
      actions: t.field({
        type: [ServiceAction],
        description: 'What the caller can do now.',
        authScopes: ownAccountScopes,
        resolve: ({ id }, _args, context) => listOwnActions(context, id),
      }),
      nameTemplates: t.field({
        type: [Template],
        authScopes: SERVICE_MANAGERS,
        resolve: ({ id }, _args, { app }) =>
          app.db.prisma.serviceNameTemplate.findMany({
            where: { serviceId: id },
            include: { state: true },
            orderBy: { stateId: { sort: 'asc', nulls: 'first' } },
          }),
      }),
      isRenamingEnabled: t.boolean({
        description: 'Whether nicknames are sent. An import turns this off for Discord.',
        authScopes: SERVICE_MANAGERS,
        resolve: ({ id }, _args, { app }) => isRenamingEnabled(app.db, id),
      }),
      pause: t.field({
        type: Pause,
        nullable: true,
        authScopes: SERVICE_MANAGERS,
        resolve: ({ id }, _args, { app }) => findServicePause(app, id),
      }),
    }),
  })

  declareNode(builder, 'Service', { lookUpWith: 'service' })

  builder.queryField('service', (t) =>
    t.field({
      type: 'Service',
      nullable: true,
      description: 'One of `services`. Null if it is not among them.',
      authScopes: LOGGED_IN,
      args: { id: t.arg.id({ required: true }) },
      async resolve(_root, { id }, context) {
        const service = (await context.app.db.prisma.service.findMany()).find((each) => each.id === id)
        return service && (await isListed(context, id)) ? service : null
      },
    }),
  )

  builder.queryField('services', (t) =>
    t.field({
      type: ['Service'],
      description:
        'The services that the caller sees, by id. With `services.manage`, all that are on record.',
      authScopes: LOGGED_IN,
      async resolve(_root, _args, context) {
        const services = await context.app.db.prisma.service.findMany({ orderBy: { id: 'asc' } })
        const listed = await Promise.all(services.map(({ id }) => isListed(context, id)))
        return services.filter((_, position) => listed[position])
      },
    }),
  )
}
