import { requirePermission } from '../../platform/graphql/access.ts'
import type { Builder } from '../../platform/graphql/builder.ts'
import { mutation, type InputBuilder } from '../../platform/graphql/mutation.ts'
import { rowId } from '../../platform/validation.ts'
import { addMember, removeMember } from '../manual.ts'

const seatInput = (t: InputBuilder) => ({
  groupId: t.id({ required: true }),
  userId: t.id({ required: true }),
})
const seat = (input: { groupId: string; userId: string }) => ({
  groupId: rowId(input.groupId),
  userId: rowId(input.userId),
})

export function manualSchema(builder: Builder): void {
  mutation(builder, 'addGroupMember', {
    description: 'Puts a user in a group. For a smart group they must pass its filters.',
    authScopes: requirePermission('groups.manage', 'groups.manage_members'),
    input: seatInput,
    returns: ['group', 'Group'],
    run: (input, { app, actor }) => addMember(app, actor, seat(input)),
  })

  mutation(builder, 'removeGroupMember', {
    description:
      'Takes a user out of a group. Open to its leaders. Refused if an auto group would add them again.',
    authScopes: requirePermission('groups.manage', 'groups.manage_members', 'groups.lead'),
    input: seatInput,
    returns: ['group', 'Group'],
    run: (input, { app, actor }) => removeMember(app, actor, seat(input)),
  })
}
