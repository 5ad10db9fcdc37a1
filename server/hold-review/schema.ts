import type { GraphQLResolveInfo } from 'graphql'
import { loadHoldTargetName } from '../brake/announce.ts'
import { getHoldSubject, isGainKind, ORGANIZATION_GROUPS_TARGET, parseTarget } from '../brake/subjects.ts'
import { declareNode } from '../nodes/declare.ts'
import { orderByKeys } from '../platform/database/batches.ts'
import type { Hold, HoldEntry, Prisma } from '../platform/database/generated/client.ts'
import { fromStoredReason } from '../platform/database/stored-text.ts'
import { HOLD_ACTIONS } from '../platform/events/actions.ts'
import type { TypedEvent } from '../platform/events/catalogue.ts'
import { FOLLOWS_PARENT, LOGGED_IN } from '../platform/graphql/access.ts'
import type { Builder } from '../platform/graphql/builder.ts'
import { load, type BatchLoader, type Context } from '../platform/graphql/context.ts'
import { describedEnum } from '../platform/graphql/enums.ts'
import { historyArgs, whereInPeriod } from '../platform/graphql/history.ts'
import { mutation, type InputBuilder } from '../platform/graphql/mutation.ts'
import {
  connectionType,
  includedInPage,
  NUMBER_KEY,
  pageArgs,
  paginate,
  type PageArgs,
} from '../platform/graphql/pagination.ts'
import { subscription } from '../platform/graphql/subscription.ts'
import { textFields } from '../platform/graphql/text-fields.ts'
import { translatable, type TranslatableText } from '../platform/message.ts'
import { toPageQuery } from '../platform/page-window.ts'
import { optionalRowId, rowId } from '../platform/validation.ts'
import { showClosingReason } from '../services/closing/pending.ts'
import { approveHold, rejectHold, decideHold } from './approve-or-reject.ts'
import { visibleHolds } from './authority.ts'
import { holdEvents } from './event-source.ts'
import { rehearseResumedMoves } from './resume.ts'

/** Listing a hold's people closes the hold to newcomers, so that a decision covers only people who could be seen. */
async function paginateEntries(
  hold: Hold,
  where: Prisma.HoldEntryWhereInput,
  args: PageArgs,
  context: Context,
  info: GraphQLResolveInfo,
) {
  const { prisma } = context.app.db
  if (!hold.isSeen && hold.status === 'open')
    await prisma.hold.updateMany({ where: { id: hold.id }, data: { isSeen: true } })
  return paginate(args, context, {
    keyType: NUMBER_KEY,
    key: ({ userId }: HoldEntry) => userId,
    fetch: (window) =>
      prisma.holdEntry.findMany({
        ...includedInPage(context, info),
        ...toPageQuery(window, { userId: 'asc' }, { ...where, holdId: hold.id }),
      }),
    count: () => prisma.holdEntry.count({ where: { ...where, holdId: hold.id } }),
  })
}

const holdLoader: BatchLoader<number, Hold | undefined> = async (ids, { app }) =>
  orderByKeys(
    ids,
    await app.db.prisma.hold.findMany({ where: { id: { in: [...new Set(ids)] } } }),
    ({ id }) => id,
  )

async function loadVisibleReason(
  entry: HoldEntry,
  context: Context,
  { warnsOfGain = false } = {},
): Promise<TranslatableText> {
  const hold = await load(context, holdLoader, entry.holdId)
  const reason = fromStoredReason(entry)
  if (!hold) return ''
  if (hold.kind === 'removal' && parseTarget(hold.target).serviceId !== undefined)
    return showClosingReason(context.actor, entry.userId, reason)
  return warnsOfGain && isGainKind(hold.kind)
    ? translatable('This is not a removal: approval gives them admin rights. {reason}', { reason })
    : reason
}

const selectionFields = (t: InputBuilder) => ({
  id: t.id({ required: true }),
  userIds: t.idList({ description: 'Decide only for these people. The others go on waiting.' }),
})

export function holdSchema(builder: Builder): void {
  const HoldStatus = builder.enumType('HoldStatus', {
    description: 'Where a hold stands.',
    values: {
      OPEN: { value: 'open', description: 'Somebody in it waits for a decision.' },
      APPROVED: { value: 'approved', description: 'It was approved for at least one person.' },
      REJECTED: { value: 'rejected', description: 'Its people stay as they are. It can still be approved.' },
      LAPSED: { value: 'lapsed', description: 'Its moves are no longer due, or too few were left to hold.' },
    } as const,
  })

  const HoldKind = builder.enumType('HoldKind', {
    description: 'What would happen to the people in a hold.',
    values: {
      REMOVAL: {
        value: 'removal',
        description:
          'They would lose a group, a state, a service account or what a backend or a plugin gave.',
      },
      ADDITION: {
        value: 'addition',
        description: 'They would gain admin rights by joining a group or state, or from a backend.',
      },
      GRANT: { value: 'grant', description: 'Their group or state would gain an admin permission.' },
      DISAPPEARANCE: {
        value: 'disappearance',
        description: 'Their accounts would be forgotten, because the service does not list them.',
      },
    } as const,
  })

  const EntryStatus = builder.enumType('HoldEntryStatus', {
    description: 'Where one person in a hold stands.',
    values: {
      WAITING: { value: 'waiting' },
      APPROVED: { value: 'approved' },
      REJECTED: { value: 'rejected' },
      RELEASED: {
        value: 'released',
        description: 'The move went ahead, because too few people were left to hold.',
      },
    } as const,
  })

  const Entry = builder.prismaObject('HoldEntry', {
    ...FOLLOWS_PARENT,
    description: 'One person in a hold.',
    fields: (t) => ({
      user: t.relation('user'),
      status: t.expose('status', { type: EntryStatus }),
      isDue: t.exposeBoolean('isActive', {
        description: 'False once the move was made, or its reasons have gone.',
      }),
      decidedBy: t.exposeString('decidedBy', { nullable: true, description: 'Their name at the time.' }),
    }),
  })
  builder.objectFields(Entry, (t) =>
    textFields(t, 'reason', {
      description: 'Why they would be moved.',
      resolve: loadVisibleReason,
    }),
  )
  const EntryConnection = connectionType(builder, 'HoldEntry', Entry)

  const Removal = builder.prismaObject('HoldEntry', {
    ...FOLLOWS_PARENT,
    variant: 'HeldRemoval',
    description: 'A user whose move the brake has held.',
    fields: (t) => ({
      user: t.relation('user'),
    }),
  })
  builder.objectFields(Removal, (t) =>
    textFields(t, 'reason', {
      description: 'Why they would be moved. It begins with a warning if the move is a gain.',
      resolve: (entry, context) => loadVisibleReason(entry, context, { warnsOfGain: true }),
    }),
  )
  const RemovalConnection = connectionType(builder, 'HeldRemoval', Removal)

  const HoldType = builder.prismaObject('Hold', {
    ...FOLLOWS_PARENT,
    description: 'Changes to so many people that the brake has stopped them until somebody decides.',
    fields: (t) => ({
      id: t.exposeID('id'),
      status: t.expose('status', { type: HoldStatus }),
      kind: t.field({ type: HoldKind, resolve: (hold) => getHoldSubject(hold).kind }),
      name: t.string({
        description: 'The name of the group, state, service, backend or kind of loss that it is about.',
        resolve: (hold, _args, { app }) => loadHoldTargetName(app, app.db, hold),
      }),
      group: t.relation('group', { nullable: true, description: 'Null unless it is about a group.' }),
      smartGroup: t.field({
        type: 'SmartGroup',
        nullable: true,
        description: 'Null unless it is about a smart group.',
        select: (_args, _context, nested) => ({ group: { select: { smartGroup: nested(true) } } }),
        resolve: ({ group }) => group?.smartGroup,
      }),
      state: t.relation('state', { nullable: true, description: 'Null unless it is about a state.' }),
      serviceId: t.id({
        nullable: true,
        description: 'Null unless it is about the accounts on a service.',
        resolve: ({ target }) => parseTarget(target).serviceId,
      }),
      backendId: t.id({
        nullable: true,
        description: 'Null unless it is about what a backend has said.',
        resolve: ({ target }) => parseTarget(target).backendId,
      }),
      lossId: t.id({
        nullable: true,
        description:
          'Null unless it is about a kind of loss that a plugin has declared, such as `eve.tokens`.',
        resolve: ({ target }) => parseTarget(target).lossId,
      }),
      isAboutOrganizationGroups: t.boolean({
        description:
          'It is about the groups of corporations and alliances. The reason of each entry names them.',
        resolve: ({ target }) => target === ORGANIZATION_GROUPS_TARGET,
      }),
      isBulk: t.boolean({
        description: 'A bulk mutation has asked for its moves. Without a `group`, they are deactivations.',
        resolve: ({ target }) => parseTarget(target).isBulk,
      }),
      memberCount: t.exposeInt('memberCount', {
        description: 'The members that there were, before the removals of the hour in which it opened.',
      }),
      waitingCount: t.relationCount('entries', {
        description:
          'How many people wait. Unlike `entries`, reading it leaves the hold open to later moves.',
        where: { status: 'waiting' },
      }),
      removed: t.exposeInt('removed', { description: 'How many approved moves have been made.' }),
      openedAt: t.expose('openedAt', { type: 'DateTime' }),
      closedAt: t.expose('closedAt', { type: 'DateTime', nullable: true }),
      decidedBy: t.exposeString('decidedBy', { nullable: true, description: 'Their name at the time.' }),
      entries: t.field({
        type: EntryConnection,
        description:
          'Its people, oldest account first. Once this field has been read, later moves go into a new hold.',
        args: { ...pageArgs(t.arg), status: t.arg({ type: EntryStatus }) },
        resolve: (hold, args, context, info) =>
          paginateEntries(hold, { status: args.status ?? undefined }, args, context, info),
      }),
      removals: t.field({
        type: RemovalConnection,
        description: 'Those who wait, or everybody once nobody waits. Oldest account first.',
        deprecationReason: 'Use `entries`, because a hold can also be about additions.',
        args: pageArgs(t.arg),
        resolve: (hold, args, context, info) =>
          paginateEntries(hold, hold.status === 'open' ? { status: 'waiting' } : {}, args, context, info),
      }),
    }),
  })

  declareNode(builder, HoldType, { lookUpWith: 'hold' })

  const HoldConnection = connectionType(builder, 'Hold', HoldType)
  builder.queryField('holds', (t) =>
    t.field({
      type: HoldConnection,
      description:
        'The holds about what the caller leads or manages, newest first. The dates are compared with `openedAt`.',
      authScopes: LOGGED_IN,
      args: {
        ...historyArgs(t.arg),
        status: t.arg({ type: HoldStatus }),
        groupId: t.arg.id({ description: 'Only those about this group.' }),
        userId: t.arg.id({ description: 'Only those that list this user.' }),
      },
      resolve: (_root, args, context, info) => {
        const { hold } = context.app.db.prisma
        const where = {
          ...visibleHolds(context.actor),
          status: args.status ?? undefined,
          groupId: optionalRowId(args.groupId),
          entries: args.userId == null ? undefined : { some: { userId: rowId(args.userId) } },
          openedAt: whereInPeriod(args),
        }
        return paginate(args, context, {
          keyType: NUMBER_KEY,
          key: ({ id }: Hold) => id,
          fetch: (window) =>
            hold.findMany({
              ...includedInPage(context, info),
              ...toPageQuery(window, { id: 'desc' }, where),
            }),
          count: () => hold.count({ where }),
        })
      },
    }),
  )

  builder.queryField('hold', (t) =>
    t.prismaField({
      type: HoldType,
      nullable: true,
      description: 'One of `holds`. Null if there is none that the caller may know of.',
      authScopes: LOGGED_IN,
      args: { id: t.arg.id({ required: true }) },
      resolve: (query, _root, { id }, { app, actor }) =>
        app.db.prisma.hold.findFirst({ ...query, where: { ...visibleHolds(actor), id: rowId(id) } }),
    }),
  )

  const Action = describedEnum(builder, 'HoldAction', 'What happened to a hold.', HOLD_ACTIONS)
  subscription<TypedEvent<'hold_changed'>>(builder, 'holdChanged', {
    ...holdEvents,
    description: 'Holds opening, changing and closing. Callers see those that `holds` lists for them.',
    hasUser: false,
    fields: (t) => ({
      action: t.field({ type: Action, resolve: ({ data }) => data.action }),
      holdId: t.id({ resolve: ({ data }) => data.holdId }),
      status: t.field({ type: HoldStatus, resolve: ({ data }) => data.status }),
      hold: t.prismaField({
        type: HoldType,
        nullable: true,
        description: 'As it is now. Null if it was deleted with its group or state.',
        resolve: (query, { data }, _args, { app, actor }) =>
          app.db.prisma.hold.findFirst({
            ...query,
            where: { ...visibleHolds(actor), id: Number(data.holdId) },
          }),
      }),
    }),
  })

  mutation(builder, 'approveHold', {
    description: 'Checks the held moves again, and makes those that are still due.',
    authScopes: LOGGED_IN,
    input: selectionFields,
    forecast: async (input) => async (change) =>
      rehearseResumedMoves(change, await decideHold(change, input, 'approved')),
    returns: ['hold', HoldType],
    run: (input, { app, actor }) => approveHold(app, actor, input),
  })

  mutation(builder, 'rejectHold', {
    description:
      'Leaves the people as they are. The present reasons are overlooked until they have stopped applying once.',
    authScopes: LOGGED_IN,
    input: selectionFields,
    returns: ['hold', HoldType],
    run: (input, { app, actor }) => rejectHold(app, actor, input),
  })
}
