import { declareNode } from '../../nodes/declare.ts'
import { can } from '../../platform/access/actor.ts'
import { SEE_COMMUNITY } from '../../platform/access/permissions.ts'
import type { Group } from '../../platform/database/generated/client.ts'
import { whereNameContains } from '../../platform/database/search.ts'
import { FOLLOWS_PARENT, LOGGED_IN, requirePermission } from '../../platform/graphql/access.ts'
import type { Builder } from '../../platform/graphql/builder.ts'
import { describedEnum } from '../../platform/graphql/enums.ts'
import { mutation, type InputBuilder } from '../../platform/graphql/mutation.ts'
import { includedInPage, pageArgs, paginate, TEXT_KEY } from '../../platform/graphql/pagination.ts'
import { toPageQuery } from '../../platform/page-window.ts'
import { rowId } from '../../platform/validation.ts'
import { bindOrganizationGroup, unbindOrganizationGroup } from './bind.ts'
import {
  createOrganizationGroupRule,
  deleteOrganizationGroupRule,
  updateOrganizationGroupRule,
} from './rules.ts'

const DESCRIPTIONS = {
  prefix: 'Stands before the name, with any space that it ends in. By default "Corp " or "Alliance ".',
  spaceReplacement: 'Takes the place of each space, also in the prefix. By default it is a space.',
}

export function organizationGroupSchema(builder: Builder): void {
  const admins = requirePermission(...SEE_COMMUNITY)
  const Kind = describedEnum(builder, 'OrganizationGroupKind', 'What a rule makes groups for.', {
    corporation: 'Each corporation.',
    alliance: 'Each alliance.',
  })
  const NameSource = describedEnum(builder, 'OrganizationGroupNameSource', 'What a group is named after.', {
    name: "The organization's name.",
    ticker: "The organization's ticker.",
  })

  const Rule = builder.prismaObject('OrganizationGroupRule', {
    ...FOLLOWS_PARENT,
    description: "Puts the users of some states into a group for their main's corporation or alliance.",
    fields: (t) => ({
      id: t.exposeID('id'),
      kind: t.expose('kind', { type: Kind }),
      prefix: t.exposeString('prefix', { description: DESCRIPTIONS.prefix }),
      nameSource: t.expose('nameSource', { type: NameSource }),
      spaceReplacement: t.exposeString('spaceReplacement', { description: DESCRIPTIONS.spaceReplacement }),
      states: t.field({
        type: ['State'],
        description: 'The states whose users it applies to.',
        select: (_args, _context, nested) => ({
          states: { select: { state: nested(true) }, orderBy: { state: { priority: 'desc' } } },
        }),
        resolve: ({ states }) => states.map(({ state }) => state),
      }),
      groupCount: t.relationCount('links', { description: 'How many groups it fills.' }),
    }),
  })

  declareNode(builder, Rule, {
    find: (id, { app }) => app.db.prisma.organizationGroupRule.findUnique({ where: { id: rowId(id) } }),
    canSee: (_row, { actor }) => can(actor, ...SEE_COMMUNITY),
  })

  builder.prismaObjectFields('Group', (t) => ({
    organization: t.field({
      type: 'Organization',
      nullable: true,
      description: 'The corporation or alliance that it is bound to. Rules alone then decide its members.',
      authScopes: LOGGED_IN,
      select: { organizationGroup: { select: { organization: true } } },
      resolve: ({ organizationGroup }) => organizationGroup?.organization,
    }),
    organizationRules: t.field({
      type: [Rule],
      description: 'The rules that fill it. A group that has an `organization` and no rule is kept empty.',
      authScopes: admins,
      select: (_args, _context, nested) => ({
        organizationLinks: { select: { rule: nested(true) }, orderBy: { ruleId: 'asc' } },
      }),
      resolve: ({ organizationLinks }) => organizationLinks.map(({ rule }) => rule),
    }),
  }))

  builder.queryFields((t) => ({
    organizationGroupRules: t.prismaField({
      type: [Rule],
      description: 'The rules that give each corporation or alliance a group, oldest first.',
      authScopes: admins,
      resolve: (query, _root, _args, { app }) =>
        app.db.prisma.organizationGroupRule.findMany({ ...query, orderBy: { id: 'asc' } }),
    }),
    organizationGroups: t.field({
      type: 'GroupConnection',
      description: 'The groups that are bound to a corporation or alliance, by name.',
      authScopes: admins,
      args: { ...pageArgs(t.arg), search: t.arg.string({ description: 'Part of a name.' }) },
      resolve: async (_root, args, context, info) => {
        const { db } = context.app
        const named = await context.batcher.gather(whereNameContains(db, 'groups', args.search))
        const where = { AND: [{ organizationGroup: { isNot: null } }, named] }
        return paginate(args, context, {
          keyType: TEXT_KEY,
          key: ({ name }: Group) => name,
          fetch: (window) =>
            db.prisma.group.findMany({
              ...includedInPage(context, info),
              ...toPageQuery(window, { name: 'asc' }, where),
            }),
          count: () => db.prisma.group.count({ where }),
        })
      },
    }),
  }))

  const edit = { authScopes: requirePermission('groups.manage'), forecast: true } as const
  const ruleInputFields = (t: InputBuilder) => ({
    prefix: t.string({ description: DESCRIPTIONS.prefix }),
    nameSource: t.field({ type: NameSource }),
    spaceReplacement: t.string({ description: DESCRIPTIONS.spaceReplacement }),
    adoptExistingGroups: t.boolean({
      description:
        'Binds, this once, each ordinary group that has the name which the rule gives to a known organization. The forecast lists them in `adoptions`.',
    }),
  })

  mutation(builder, 'createOrganizationGroupRule', {
    ...edit,
    description: 'Makes a rule, and makes and fills its groups.',
    input: (t) => ({
      kind: t.field({ type: Kind, required: true }),
      stateIds: t.idList({ required: true }),
      ...ruleInputFields(t),
    }),
    returns: ['rule', Rule],
    run: (input, { app, actor }) => createOrganizationGroupRule(app, actor, input),
  })

  mutation(builder, 'updateOrganizationGroupRule', {
    ...edit,
    description:
      'Changes the given fields of a rule, renames its groups, and moves members as far as the brake allows.',
    input: (t) => ({ id: t.id({ required: true }), stateIds: t.idList(), ...ruleInputFields(t) }),
    returns: ['rule', Rule],
    run: (input, { app, actor }) => updateOrganizationGroupRule(app, actor, rowId(input.id), input),
  })

  mutation(builder, 'deleteOrganizationGroupRule', {
    ...edit,
    description: 'Deletes a rule. Its groups stay, and lose their members as far as the brake allows.',
    input: (t) => ({ id: t.id({ required: true }) }),
    returns: ['deletedId', 'ID'],
    run: ({ id }, { app, actor }) => deleteOrganizationGroupRule(app, actor, rowId(id)),
  })

  mutation(builder, 'bindOrganizationGroup', {
    ...edit,
    description: "Makes an existing group a rule's group for one organization, and so replaces its members.",
    input: (t) => ({
      ruleId: t.id({ required: true }),
      organizationId: t.id({ required: true }),
      groupId: t.id({ required: true }),
    }),
    returns: ['group', 'Group'],
    run: (input, { app, actor }) => bindOrganizationGroup(app, actor, input),
  })

  mutation(builder, 'unbindOrganizationGroup', {
    ...edit,
    description:
      "Makes an organization's group ordinary. It keeps its members, or gets its former ones back if it was bound within the last hour.",
    input: (t) => ({ groupId: t.id({ required: true }) }),
    returns: ['group', 'Group'],
    run: ({ groupId }, { app, actor }) => unbindOrganizationGroup(app, actor, rowId(groupId)),
  })
}
