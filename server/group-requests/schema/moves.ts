import type { FieldMap } from '@pothos/core'
import { uniq } from 'es-toolkit'
import type { App } from '../../platform/app.ts'
import { orderByKeys, type SharedBatchLoader } from '../../platform/database/batches.ts'
import type { Group } from '../../platform/database/generated/client.ts'
import type { SchemaTypes } from '../../platform/graphql/builder.ts'
import type { Context } from '../../platform/graphql/context.ts'
import { loadUserOrPlaceholder } from '../../platform/graphql/user-loader.ts'
import { reasonFor, seesActor, type PastMove } from '../visibility.ts'

const groupsById: SharedBatchLoader<number, Group | undefined> = async (ids, db) =>
  orderByKeys(ids, await db.prisma.group.findMany({ where: { id: { in: uniq(ids) } } }), ({ id }) => id)

export const groupById = (app: App, id: number): Promise<Group | undefined> => app.db.load(groupsById, id)

/** Nobody can tell any more whether a deleted group's rules were secret, so it counts as internal. */
export const groupOfMove = async ({ groupId, groupName }: PastMove, context: Context): Promise<Group> =>
  (await groupById(context.app, groupId)) ?? {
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

/** The fields that the history and the stream share, so that neither tells more than the other. */
export function moveFields<Parent>(
  t: PothosSchemaTypes.ObjectFieldBuilder<SchemaTypes, Parent>,
  moveOf: (parent: Parent) => PastMove,
): FieldMap {
  async function ifActorIsSeen(parent: Parent, context: Context) {
    const move = moveOf(parent)
    return seesActor(context.actor, await groupOfMove(move, context), move) ? move : undefined
  }

  return {
    group: t.field({
      type: 'Group',
      description: 'Of a deleted group only the id and name are left.',
      resolve: (parent, _args, context) => groupOfMove(moveOf(parent), context),
    }),
    joined: t.boolean({ description: 'False for leaving.', resolve: (parent) => moveOf(parent).joined }),
    cause: t.string({
      description:
        'What brought it about, in lower snake case, such as `admin`, `request`, `state` or `run`.',
      resolve: (parent) => moveOf(parent).cause,
    }),
    reason: t.string({
      description: 'For people. It names filters only to those who may see their results.',
      resolve: async (parent, _args, context) =>
        reasonFor(context.actor, await groupOfMove(moveOf(parent), context), moveOf(parent)),
    }),
    actorName: t.string({
      nullable: true,
      description: 'Who or what acted, as named at the time. A member sees it only for moves made by hand.',
      resolve: async (parent, _args, context) => (await ifActorIsSeen(parent, context))?.actorName,
    }),
    actor: t.field({
      type: 'User',
      nullable: true,
      description: 'The user behind `actorName`, if it was one.',
      resolve: async (parent, _args, context) => {
        const actorId = (await ifActorIsSeen(parent, context))?.actorId
        return actorId == null ? null : loadUserOrPlaceholder(context.app, actorId)
      },
    }),
  }
}
