// The history of who joined and left which group, as a query and as a subscription.
import type { FieldMap } from '@pothos/core'
import { fromStoredResults } from '../../groups/recorded-results.ts'
import { can } from '../../platform/access/actor.ts'
import { SEE_COMMUNITY } from '../../platform/access/permissions.ts'
import type { Group, MembershipChange } from '../../platform/database/generated/client.ts'
import { isEvent, type TypedEvent } from '../../platform/events/catalogue.ts'
import { FOLLOWS_PARENT, LOGGED_IN } from '../../platform/graphql/access.ts'
import type { Builder, SchemaTypes } from '../../platform/graphql/builder.ts'
import type { Context } from '../../platform/graphql/context.ts'
import { connectionType, NUMBER_KEY, pageArgs, paginate } from '../../platform/graphql/pagination.ts'
import { createAudience, type Audience } from '../../platform/graphql/stream.ts'
import { subscription } from '../../platform/graphql/subscription.ts'
import { textFields } from '../../platform/graphql/text-fields.ts'
import { loadUserOrPlaceholder } from '../../platform/graphql/user-loader.ts'
import { toPageQuery } from '../../platform/page-window.ts'
import { rowId } from '../../platform/validation.ts'
import { filterResultType } from '../../smart-groups/schema/filter-result.ts'
import {
  listLedOrManagedGroupIds,
  getVisibleReason,
  canSeeMoveActor,
  canSeeFilterResults,
  visibleHistory,
  type RecordedMove,
} from '../visibility.ts'
import { loadGroup } from './group-loader.ts'

/** The placeholder for a deleted group is internal, because it is no longer known whether its rules were secret. */
const loadGroupOrPlaceholder = async (
  { groupId, groupName }: RecordedMove,
  context: Context,
): Promise<Group> =>
  (await loadGroup(context.app, groupId)) ?? {
    id: groupId,
    name: groupName,
    description: '',
    isInternal: true,
    isHidden: true,
    isOpen: false,
    isPublic: false,
    isRestricted: false,
    backendId: null,
    permissions: [],
  }

/** The history and the subscription share these fields, so that neither reveals more than the other. */
function moveFields<Parent>(
  t: PothosSchemaTypes.ObjectFieldBuilder<SchemaTypes, Parent>,
  toMove: (parent: Parent) => RecordedMove,
): FieldMap {
  async function getMoveIfActorVisible(parent: Parent, context: Context) {
    const move = toMove(parent)
    return canSeeMoveActor(context.actor, await loadGroupOrPlaceholder(move, context), move)
      ? move
      : undefined
  }

  return {
    group: t.field({
      type: 'Group',
      description: 'Of a deleted group only the id and name are left.',
      resolve: (parent, _args, context) => loadGroupOrPlaceholder(toMove(parent), context),
    }),
    joined: t.boolean({ description: 'False for leaving.', resolve: (parent) => toMove(parent).joined }),
    cause: t.string({
      description:
        'What brought it about, in lower snake case, such as `admin`, `request`, `state` or `run`.',
      resolve: (parent) => toMove(parent).cause,
    }),
    ...textFields(t, 'reason', {
      description: 'For people. It names filters only to those who may see their results.',
      resolve: async (parent, context) =>
        getVisibleReason(
          context.actor,
          await loadGroupOrPlaceholder(toMove(parent), context),
          toMove(parent),
        ),
    }),
    actorName: t.string({
      nullable: true,
      description: 'Who or what acted, as named at the time. A member sees it only for moves made by hand.',
      resolve: async (parent, _args, context) => (await getMoveIfActorVisible(parent, context))?.actorName,
    }),
    actor: t.field({
      type: 'User',
      nullable: true,
      description: 'The user behind `actorName`, if it was one.',
      resolve: async (parent, _args, context) => {
        const actorId = (await getMoveIfActorVisible(parent, context))?.actorId
        return actorId == null ? null : loadUserOrPlaceholder(context.app, actorId)
      },
    }),
  }
}

export function membershipHistorySchema(builder: Builder): void {
  const Entry = builder.objectRef<MembershipChange>('MembershipChange').implement({
    ...FOLLOWS_PARENT,
    description: 'A user joined or left a group. The record outlives both.',
    fields: (t) => ({
      id: t.exposeID('id'),
      createdAt: t.expose('createdAt', { type: 'DateTime' }),
      user: t.field({
        type: 'User',
        description: 'As they are now. Of a deleted user only the id is left.',
        resolve: ({ userId }, _args, context) => loadUserOrPlaceholder(context.app, userId),
      }),
      ...moveFields(t, (entry) => entry),
      filterResults: t.field({
        type: [filterResultType(builder)],
        nullable: true,
        description: 'What the filters said at that moment. Null if the caller may not see it.',
        resolve: async (entry, _args, context) =>
          canSeeFilterResults(context.actor, await loadGroupOrPlaceholder(entry, context), entry.userId)
            ? fromStoredResults(entry.filterResults)
            : null,
      }),
    }),
  })

  const EntryConnection = connectionType(builder, 'MembershipChange', Entry)
  builder.queryField('membershipChanges', (t) =>
    t.field({
      type: EntryConnection,
      description:
        'The history, newest first. Callers see their own moves, and those in groups they lead or manage.',
      authScopes: LOGGED_IN,
      args: {
        ...pageArgs(t.arg),
        userId: t.arg.id({ description: 'Only this user, who may have been deleted.' }),
        groupId: t.arg.id({ description: 'Only this group, which may have been deleted.' }),
      },
      resolve: async (_root, { userId, groupId, ...args }, context) => {
        const { db } = context.app
        const AND = [
          await visibleHistory(db, context.actor),
          userId == null ? {} : { userId: rowId(userId) },
          groupId == null ? {} : { groupId: rowId(groupId) },
        ]
        const { membershipChange } = db.prisma
        return paginate(args, context, {
          keyType: NUMBER_KEY,
          key: ({ id }: MembershipChange) => id,
          fetch: (window) => membershipChange.findMany(toPageQuery(window, { id: 'desc' }, { AND })),
          count: () => membershipChange.count({ where: { AND } }),
        })
      },
    }),
  )
}

async function audience({ app, actor }: Context): Promise<Audience> {
  const base = createAudience(actor, can(actor, ...SEE_COMMUNITY))
  if (base.userId === undefined) return base
  const accessReasons = [
    ...actor.ledGroupIds.values().map((id) => `leader of ${id}`),
    ...(can(actor, 'groups.manage_members') ? ['manager'] : []),
  ]
  if (accessReasons.length === 0) return base
  const groupIds = new Set(await listLedOrManagedGroupIds(app.db, actor))
  return {
    accessReasons: [...base.accessReasons, ...accessReasons],
    canSee: (event) =>
      base.canSee(event) ||
      (isEvent(event, 'membership_changed') && groupIds.has(Number(event.data.groupId))),
  }
}

export function membershipSubscription(builder: Builder): void {
  subscription<TypedEvent<'membership_changed'>>(builder, 'membershipChanged', {
    description:
      'Users joining and leaving groups. Callers see their own moves, and those in groups they lead or manage.',
    types: ['membership_changed'],
    audience,
    fields: (t) =>
      moveFields(t, (event) => ({ ...event, ...event.data, groupId: Number(event.data.groupId) })),
  })
}
