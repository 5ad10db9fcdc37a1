import { can } from '../../platform/access/actor.ts'
import { SEE_COMMUNITY } from '../../platform/access/permissions.ts'
import { isEvent, type TypedEvent } from '../../platform/events/catalogue.ts'
import type { Builder } from '../../platform/graphql/builder.ts'
import type { Context } from '../../platform/graphql/context.ts'
import { ownOrEveryones, type Audience } from '../../platform/graphql/stream.ts'
import { subscription } from '../../platform/graphql/subscription.ts'
import { overseenGroupIds } from '../visibility.ts'
import { moveFields } from './moves.ts'

async function audience({ app, actor }: Context): Promise<Audience> {
  const base = ownOrEveryones(actor, can(actor, ...SEE_COMMUNITY))
  if (base.userId === undefined) return base
  const grounds = [
    ...actor.ledGroupIds.values().map((id) => `leader of ${id}`),
    ...(can(actor, 'groups.manage_members') ? ['manager'] : []),
  ]
  if (grounds.length === 0) return base
  const overseen = new Set(await overseenGroupIds(app.db, actor))
  return {
    grounds: [...base.grounds, ...grounds],
    sees: (event) =>
      base.sees(event) || (isEvent(event, 'membership_changed') && overseen.has(Number(event.data.groupId))),
  }
}

export function membershipStream(builder: Builder): void {
  subscription<TypedEvent<'membership_changed'>>(builder, 'membershipChanged', {
    description:
      'Users joining and leaving groups. Callers see their own moves, and those in groups they lead or manage.',
    types: ['membership_changed'],
    audience,
    fields: (t) =>
      moveFields(t, ({ data, ...event }) => ({ ...event, ...data, groupId: Number(data.groupId) })),
  })
}
