import { createGroupAudience } from '../../groups/audience.ts'
import { loadGroupOrPlaceholder } from '../../groups/loaders.ts'
import type { SharedBatchLoader } from '../../platform/database/batches.ts'
import { GRACE_ACTIONS } from '../../platform/events/actions.ts'
import { isEvent, type TypedEvent } from '../../platform/events/catalogue.ts'
import type { Builder } from '../../platform/graphql/builder.ts'
import type { Context } from '../../platform/graphql/context.ts'
import { describedEnum } from '../../platform/graphql/enums.ts'
import type { EventSource } from '../../platform/graphql/event-source.ts'
import { subscription } from '../../platform/graphql/subscription.ts'
import { canAuditGroup, HAS_SECRET_GRACES } from '../visibility.ts'

type GraceEvent = TypedEvent<'grace_period_changed'>

const hasSecretGraces: SharedBatchLoader<number, boolean> = async (groupIds, db) => {
  const secret = await db.prisma.smartGroup.findMany({ where: HAS_SECRET_GRACES, select: { groupId: true } })
  return groupIds.map((id) => secret.some(({ groupId }) => groupId === id))
}

/** A member learns of their own grace period only if it was no secret then, and is none now. */
async function isHiddenFromMember({ app, actor }: Context, { data }: GraceEvent): Promise<boolean> {
  if (canAuditGroup(actor, await loadGroupOrPlaceholder(app, data))) return false
  return data.isSecret || app.db.load(hasSecretGraces, Number(data.groupId))
}

export const graceEvents: EventSource = {
  types: ['grace_period_changed'],
  isAboutGroups: true,
  async audience(context, groupId) {
    const audience = await createGroupAudience(context, groupId, (group) =>
      canAuditGroup(context.actor, group),
    )
    return {
      ...audience,
      canSee: async (event) =>
        isEvent(event, 'grace_period_changed') &&
        (await audience.canSee(event)) &&
        !(event.userId === context.actor.userId && (await isHiddenFromMember(context, event))),
    }
  },
}

export function graceSubscription(builder: Builder): void {
  const Action = describedEnum(
    builder,
    'GracePeriodAction',
    'What happened to a grace period.',
    GRACE_ACTIONS,
  )
  subscription<GraceEvent>(builder, 'gracePeriodChanged', {
    ...graceEvents,
    description:
      'Grace periods starting and ending. Callers see those of the groups that they may audit, and their own, but not where an internal group has `notifyOnGrace` off.',
    fields: (t) => ({
      action: t.field({ type: Action, resolve: ({ data }) => data.action }),
      group: t.field({
        type: 'Group',
        description: 'Of a deleted group only the id and name are left.',
        resolve: ({ data }, _args, { app }) => loadGroupOrPlaceholder(app, data),
      }),
      filterId: t.id({ description: 'What the member failed.', resolve: ({ data }) => data.filterId }),
      filterName: t.string({ description: 'As it was then.', resolve: ({ data }) => data.filterName }),
      expiresAt: t.field({ type: 'DateTime', resolve: ({ data }) => new Date(data.expiresAt) }),
    }),
  })
}
