import { actOnMany, actOnOne, type BulkTargets } from '../../platform/bulk.ts'
import { requirePermissionInGroup } from '../../platform/graphql/access.ts'
import type { Builder } from '../../platform/graphql/builder.ts'
import { bulkIdsField, bulkResults } from '../../platform/graphql/bulk-result.ts'
import type { Context } from '../../platform/graphql/context.ts'
import { mutation, type InputBuilder } from '../../platform/graphql/mutation.ts'
import { rowId } from '../../platform/validation.ts'
import { addGroupMembers, removeGroupMembers, type ChangeMembers } from '../add-remove-member.ts'
import { changeWithFilterCheck } from '../filter-check.ts'

const MANAGERS = requirePermissionInGroup('groupId', 'groups.manage', 'groups.manage_members')
const LEADERS_AND_MANAGERS = requirePermissionInGroup(
  'groupId',
  'groups.manage',
  'groups.manage_members',
  'groups.lead',
)

const memberInput = (t: InputBuilder) => ({
  groupId: t.id({ required: true }),
  userId: t.id({ required: true }),
})
const membersInput = (t: InputBuilder) => ({ groupId: t.id({ required: true }), userIds: bulkIdsField(t) })

const toAct =
  (changeMembers: ChangeMembers, groupId: string, { app, actor }: Context) =>
  (targets: BulkTargets) =>
    changeWithFilterCheck(app, actor, (change, loadAudits) =>
      changeMembers(change, loadAudits, rowId(groupId), targets),
    )

export function addRemoveMemberSchema(builder: Builder): void {
  mutation(builder, 'addGroupMember', {
    description: 'Puts a user in a group. For a smart group they must pass its filters.',
    authScopes: MANAGERS,
    input: memberInput,
    returns: ['group', 'Group'],
    run: async ({ groupId, userId }, context) =>
      (await actOnOne(rowId(userId), toAct(addGroupMembers, groupId, context))).group,
  })

  mutation(builder, 'removeGroupMember', {
    description:
      'Takes a user out of a group. Open to its leaders. Refused if an auto group would add them again.',
    authScopes: LEADERS_AND_MANAGERS,
    input: memberInput,
    returns: ['group', 'Group'],
    run: async ({ groupId, userId }, context) =>
      (await actOnOne(rowId(userId), toAct(removeGroupMembers, groupId, context))).group,
  })

  mutation(builder, 'addGroupMembers', {
    description: 'Does `addGroupMember` for many users. The brake weighs it as one act.',
    authScopes: MANAGERS,
    input: membersInput,
    returns: bulkResults(builder),
    run: ({ groupId, userIds }, context) =>
      actOnMany(userIds, 'userIds', toAct(addGroupMembers, groupId, context)),
  })

  mutation(builder, 'removeGroupMembers', {
    description: 'Does `removeGroupMember` for many users. The brake weighs it as one act.',
    authScopes: LEADERS_AND_MANAGERS,
    input: membersInput,
    returns: bulkResults(builder),
    run: ({ groupId, userIds }, context) =>
      actOnMany(userIds, 'userIds', toAct(removeGroupMembers, groupId, context)),
  })
}
