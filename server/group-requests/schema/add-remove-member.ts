import { requirePermission } from '../../platform/graphql/access.ts'
import type { Builder } from '../../platform/graphql/builder.ts'
import { mutation, type InputBuilder } from '../../platform/graphql/mutation.ts'
import { rowId } from '../../platform/validation.ts'
import { addGroupMember, removeGroupMember } from '../add-remove-member.ts'

const memberInput = (t: InputBuilder) => ({
  groupId: t.id({ required: true }),
  userId: t.id({ required: true }),
})
const parseIds = (input: { groupId: string; userId: string }) => ({
  groupId: rowId(input.groupId),
  userId: rowId(input.userId),
})

export function addRemoveMemberSchema(builder: Builder): void {
  mutation(builder, 'addGroupMember', {
    description: 'Puts a user in a group. For a smart group they must pass its filters.',
    authScopes: requirePermission('groups.manage', 'groups.manage_members'),
    input: memberInput,
    returns: ['group', 'Group'],
    run: (input, { app, actor }) => addGroupMember(app, actor, parseIds(input)),
  })

  mutation(builder, 'removeGroupMember', {
    description:
      'Takes a user out of a group. Open to its leaders. Refused if an auto group would add them again.',
    authScopes: requirePermission('groups.manage', 'groups.manage_members', 'groups.lead'),
    input: memberInput,
    returns: ['group', 'Group'],
    run: (input, { app, actor }) => removeGroupMember(app, actor, parseIds(input)),
  })
}
