import type { ArgBuilder } from '@pothos/core'
import { once } from 'es-toolkit'
import { FOLLOWS_PARENT } from '../../platform/graphql/access.ts'
import { sharedType, type Builder, type SchemaTypes } from '../../platform/graphql/builder.ts'
import { load, type BatchLoader, type Context } from '../../platform/graphql/context.ts'
import { mutation } from '../../platform/graphql/mutation.ts'
import {
  connectionType,
  pageArgs,
  paginate,
  TEXT_KEY,
  type PageArgs,
} from '../../platform/graphql/pagination.ts'
import { takeWindow } from '../../platform/page-window.ts'
import {
  MAX_UNLINKED_REMOVALS,
  removeUnlinkedAccounts,
  requireUnlinkedAccounts,
  UNLINKED_REMOVAL_OUTCOMES,
  type UnlinkedRemovalResult,
  type UnlinkedServiceAccount,
} from '../admin/unlinked.ts'
import { findService, requireService } from '../registry.ts'
import { SERVICE_MANAGERS as authScopes } from './accounts.ts'
import { toEnumValues } from './enums.ts'

export const unlinkedConnectionType = sharedType((builder) =>
  connectionType(
    builder,
    'UnlinkedServiceAccount',
    builder.objectRef<UnlinkedServiceAccount>('UnlinkedServiceAccount').implement({
      ...FOLLOWS_PARENT,
      description: 'An account on a service that belongs to no user.',
      fields: (t) => ({
        externalId: t.exposeID('externalId', { description: "The service's own id for it." }),
        username: t.exposeString('username', { description: 'The name on the service.' }),
        groups: t.exposeStringList('groupNames', {
          description: 'The names of the managed states and groups that it holds.',
        }),
      }),
    }),
  ),
)

export const unlinkedPageArgs = (arg: ArgBuilder<SchemaTypes>) => ({
  ...pageArgs(arg),
  hasGroups: arg.boolean({ description: 'Only those that hold, or do not hold, a managed state or group.' }),
})

export function paginateUnlinked(
  all: readonly UnlinkedServiceAccount[],
  args: PageArgs & { readonly hasGroups?: boolean | null | undefined },
  context: Context,
) {
  const accounts = all.filter(
    ({ groupIds }) => args.hasGroups == null || args.hasGroups === groupIds.length > 0,
  )
  return paginate(args, context, {
    keyType: TEXT_KEY,
    key: ({ externalId }: UnlinkedServiceAccount) => externalId,
    fetch: async (window) => takeWindow(accounts, window, ({ externalId }) => externalId),
    count: async () => accounts.length,
  })
}

/** One operation reads a service once, however many pages it asks for. A service that fails leaves the others alone. */
const unlinkedByService: BatchLoader<string, () => Promise<UnlinkedServiceAccount[]>> = async (
  ids,
  { app },
) => {
  const readers = new Map(
    ids.map((id) => [
      id,
      once(async () => requireUnlinkedAccounts({ app, service: await requireService(app, id) })),
    ]),
  )
  return ids.flatMap((id) => readers.get(id) ?? [])
}

function removalReportType(builder: Builder) {
  const Outcome = builder.enumType('UnlinkedRemovalOutcome', {
    description: 'What became of an unlinked account that an admin has named.',
    values: toEnumValues(UNLINKED_REMOVAL_OUTCOMES),
  })
  const Result = builder.objectRef<UnlinkedRemovalResult>('UnlinkedRemovalResult').implement({
    ...FOLLOWS_PARENT,
    description: 'The result for one unlinked account.',
    fields: (t) => ({
      externalId: t.exposeID('externalId'),
      username: t.exposeString('username', { nullable: true, description: 'Null if it was not listed.' }),
      outcome: t.expose('outcome', { type: Outcome }),
      message: t.exposeString('message', { nullable: true, description: 'Why it failed or was postponed.' }),
    }),
  })
  return builder.objectRef<UnlinkedRemovalResult[]>('UnlinkedRemovalReport').implement({
    ...FOLLOWS_PARENT,
    description: 'What became of the unlinked accounts that an admin has named.',
    fields: (t) => ({
      results: t.field({ type: [Result], description: 'In the order of the input.', resolve: (all) => all }),
    }),
  })
}

export function unlinkedAccountSchema(builder: Builder): void {
  const Connection = unlinkedConnectionType(builder)
  builder.objectFields('Service', (t) => ({
    canListUnlinked: t.boolean({
      description: 'Whether its plugin can list the accounts that belong to no user.',
      authScopes,
      resolve: ({ id }, _args, { app }) => findService(app, id)?.definition.listUnlinked !== undefined,
    }),
    unlinkedAccounts: t.field({
      type: Connection,
      nullable: true,
      description:
        'The accounts that belong to no user, read from the service now. Null unless `canListUnlinked`.',
      authScopes,
      extensions: { isExpensive: true },
      args: unlinkedPageArgs(t.arg),
      async resolve({ id }, args, context) {
        if (!findService(context.app, id)?.definition.listUnlinked) return null
        const read = await load(context, unlinkedByService, id)
        return paginateUnlinked(await read(), args, context)
      },
    }),
  }))

  const Scope = builder.enumType('UnlinkedRemovalScope', {
    description: 'What to remove of an unlinked account.',
    values: {
      GROUPS: { value: 'groups', description: 'Its managed states and groups. The account stays.' },
      ACCOUNT: { value: 'account', description: 'The whole account.' },
    } as const,
  })
  mutation(builder, 'removeUnlinkedServiceAccounts', {
    description: 'Removes accounts that belong to no user from a service, or only their managed groups.',
    authScopes,
    input: (t) => ({
      serviceId: t.id({ required: true }),
      externalIds: t.idList({ required: true, description: `At most ${MAX_UNLINKED_REMOVALS}.` }),
      scope: t.field({ type: Scope, required: true }),
    }),
    returns: ['report', removalReportType(builder)],
    run: (input, { app, actor }) => removeUnlinkedAccounts(app, actor, input),
  })
}
