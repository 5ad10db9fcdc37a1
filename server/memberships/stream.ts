import { can } from '../platform/access/actor.ts'
import { SEE_COMMUNITY } from '../platform/access/permissions.ts'
import type { Group } from '../platform/database/generated/client.ts'
import { isEvent, type EventOf } from '../platform/events/catalogue.ts'
import type { Builder } from '../platform/graphql/builder.ts'
import { ownOrEveryones } from '../platform/graphql/stream.ts'
import { subscription } from '../platform/graphql/subscription.ts'

const deletedGroup = (id: number, name: string): Group => ({
  id,
  name,
  description: '',
  isInternal: true,
  isHidden: true,
  isOpen: false,
  isPublic: false,
  isRestricted: false,
  backendId: null,
  permissions: [],
})

export function membershipStream(builder: Builder): void {
  subscription<EventOf<'membership_changed'>>(builder, 'membershipChanged', {
    description:
      "Users joining and leaving groups. A member sees their own moves, and a leader also their groups'.",
    types: ['membership_changed'],
    audience({ actor }) {
      const base = ownOrEveryones(actor, can(actor, ...SEE_COMMUNITY))
      const { ledGroupIds } = actor
      if (base.userId === undefined || ledGroupIds.size === 0) return base
      return {
        grounds: [...base.grounds, ...ledGroupIds.values().map((id) => `leader of ${id}`)],
        sees: (event) =>
          base.sees(event) ||
          (isEvent(event, 'membership_changed') && ledGroupIds.has(Number(event.data.groupId))),
      }
    },
    fields: (t) => ({
      group: t.field({
        type: 'Group',
        description: 'Of a deleted group only the id and name are left.',
        resolve: async ({ data }, _args, { app }) => {
          const id = Number(data.groupId)
          return (await app.db.prisma.group.findUnique({ where: { id } })) ?? deletedGroup(id, data.groupName)
        },
      }),
      joined: t.boolean({ description: 'False for leaving.', resolve: ({ data }) => data.joined }),
      reason: t.string({ resolve: ({ data }) => data.reason }),
    }),
  })
}
