import type { FieldMap } from '@pothos/core'
import { loadGroupOrPlaceholder } from '../../groups/loaders.ts'
import { fromStoredResults } from '../../groups/recorded-results.ts'
import { declareNode } from '../../nodes/declare.ts'
import type { MembershipChange } from '../../platform/database/generated/client.ts'
import type { TypedEvent } from '../../platform/events/catalogue.ts'
import { FOLLOWS_PARENT, LOGGED_IN } from '../../platform/graphql/access.ts'
import type { Builder, SchemaTypes } from '../../platform/graphql/builder.ts'
import type { Context } from '../../platform/graphql/context.ts'
import { historyArgs, paginateHistory, whereInPeriod } from '../../platform/graphql/history.ts'
import { connectionType } from '../../platform/graphql/pagination.ts'
import { subscription } from '../../platform/graphql/subscription.ts'
import { textFields } from '../../platform/graphql/text-fields.ts'
import { loadUserOrPlaceholder } from '../../platform/graphql/user-loader.ts'
import { optionalRowId, rowId } from '../../platform/validation.ts'
import { filterResultType } from '../../smart-groups/schema/filter-result.ts'
import { membershipEvents } from '../event-sources.ts'
import {
  getVisibleReason,
  canSeeMoveActor,
  canSeeFilterResults,
  visibleHistory,
  type RecordedMove,
} from '../visibility.ts'

/** The history and the subscription share these fields, so that neither reveals more than the other. */
function moveFields<Parent>(
  t: PothosSchemaTypes.ObjectFieldBuilder<SchemaTypes, Parent>,
  toMove: (parent: Parent) => RecordedMove,
): FieldMap {
  async function getMoveIfActorVisible(parent: Parent, context: Context) {
    const move = toMove(parent)
    return canSeeMoveActor(context.actor, await loadGroupOrPlaceholder(context.app, move), move)
      ? move
      : undefined
  }

  return {
    group: t.field({
      type: 'Group',
      description: 'Of a deleted group only the id and name are left.',
      resolve: (parent, _args, context) => loadGroupOrPlaceholder(context.app, toMove(parent)),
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
          await loadGroupOrPlaceholder(context.app, toMove(parent)),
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
          canSeeFilterResults(context.actor, await loadGroupOrPlaceholder(context.app, entry), entry.userId)
            ? fromStoredResults(entry.filterResults)
            : null,
      }),
    }),
  })

  declareNode(builder, Entry, {
    find: async (id, { app: { db }, actor }) =>
      db.prisma.membershipChange.findFirst({
        where: { AND: [await visibleHistory(db, actor), { id: rowId(id) }] },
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
        ...historyArgs(t.arg),
        userId: t.arg.id({ description: 'Only this user, who may have been deleted.' }),
        groupId: t.arg.id({ description: 'Only this group, which may have been deleted.' }),
      },
      resolve: async (_root, { userId, groupId, ...args }, context) => {
        const { db } = context.app
        return paginateHistory(args, context, db.prisma.membershipChange, {
          AND: [await visibleHistory(db, context.actor)],
          userId: optionalRowId(userId),
          groupId: optionalRowId(groupId),
          createdAt: whereInPeriod(args),
        })
      },
    }),
  )
}

export function membershipSubscription(builder: Builder): void {
  subscription<TypedEvent<'membership_changed'>>(builder, 'membershipChanged', {
    description:
      'Users joining and leaving groups. Callers see their own moves, and those in groups they lead or manage.',
    ...membershipEvents,
    fields: (t) =>
      moveFields(t, (event) => ({ ...event, ...event.data, groupId: Number(event.data.groupId) })),
  })
}
