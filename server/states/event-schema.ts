import { BY_MEMBERS, createGroupAudience } from '../groups/audience.ts'
import { canSeePrivateData, canSeeUserStatus } from '../permissions/visibility.ts'
import { orderByKeys, type SharedBatchLoader } from '../platform/database/batches.ts'
import type { State, StateChange } from '../platform/database/generated/client.ts'
import { fromStoredReason } from '../platform/database/stored-text.ts'
import { isEvent, type TypedEvent } from '../platform/events/catalogue.ts'
import type { Builder } from '../platform/graphql/builder.ts'
import type { Context } from '../platform/graphql/context.ts'
import type { Audience } from '../platform/graphql/stream.ts'
import { subscription } from '../platform/graphql/subscription.ts'
import { textFields } from '../platform/graphql/text-fields.ts'
import { usersById } from '../platform/graphql/user-loader.ts'

type StateEvent = TypedEvent<'state_changed'>

const statesById: SharedBatchLoader<number, State | undefined> = async (ids, db) =>
  orderByKeys(ids, await db.prisma.state.findMany(), ({ id }) => id)

/** Finds the history that was written with each event. It is gone if the user has been deleted. */
export const stateChangesByEvent: SharedBatchLoader<StateEvent, StateChange | undefined> = async (
  events,
  db,
) => {
  const rows = await db.prisma.stateChange.findMany({
    where: {
      userId: { in: events.map(({ userId }) => userId) },
      createdAt: { in: events.map(({ createdAt }) => createdAt) },
    },
  })
  return events.map(({ userId, createdAt, data }) =>
    rows.find(
      (row) =>
        row.userId === userId &&
        row.createdAt.getTime() === createdAt.getTime() &&
        row.oldStateId === Number(data.oldStateId) &&
        row.newStateId === Number(data.newStateId),
    ),
  )
}

const canSeeHistory = (context: Context, id: number) => canSeePrivateData({ id }, {}, context)

/** Whoever sees a user's state but not its history is told only of a move to the state that the user has now. */
async function canSeeStateEvent(context: Context, { userId, data }: StateEvent): Promise<boolean> {
  if (canSeeHistory(context, userId)) return true
  if (!(await canSeeUserStatus({ id: userId }, {}, context))) return false
  return (await context.app.db.load(usersById, userId))?.stateId === Number(data.newStateId)
}

async function audience(context: Context, groupId?: number): Promise<Audience> {
  const overseeing = await createGroupAudience(context, groupId)
  return {
    ...overseeing,
    accessReasons: [...overseeing.accessReasons, ...(canSeeHistory(context, -1) ? ['history'] : [])],
    canSee: (event) => isEvent(event, 'state_changed') && canSeeStateEvent(context, event),
  }
}

const loadHistory = async (event: StateEvent, context: Context) =>
  canSeeHistory(context, event.userId) ? context.app.db.load(stateChangesByEvent, event) : undefined

export function stateSubscription(builder: Builder): void {
  subscription<StateEvent>(builder, 'stateChanged', {
    description:
      "Users moving to another state. Callers see the moves of those whose `state` they may read. Without the right to read a user's `stateChanges`, they see only a move to the user's present state.",
    types: ['state_changed'],
    audience,
    narrowing: BY_MEMBERS,
    fields: (t) => ({
      newState: t.field({
        type: 'State',
        nullable: true,
        description: 'Null if it has been deleted.',
        resolve: ({ data }, _args, { app }) => app.db.load(statesById, Number(data.newStateId)),
      }),
      oldState: t.field({
        type: 'State',
        nullable: true,
        description: "Null if it has been deleted, or if the caller may not read the user's `stateChanges`.",
        resolve: ({ userId, data }, _args, context) =>
          canSeeHistory(context, userId) ? context.app.db.load(statesById, Number(data.oldStateId)) : null,
      }),
      oldStateName: t.string({
        nullable: true,
        description:
          "As in the user's `stateChanges`. Null if the caller may not read those, or the user is deleted.",
        resolve: async (event, _args, context) => (await loadHistory(event, context))?.oldStateName,
      }),
      ...textFields(t, 'reason', {
        nullable: true,
        description: 'Null when `oldStateName` is.',
        async resolve(event, context) {
          const history = await loadHistory(event, context)
          return history && fromStoredReason(history)
        },
      }),
    }),
  })
}
