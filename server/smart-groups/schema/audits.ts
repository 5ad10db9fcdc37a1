import type { FilterAudit } from '../../filter-engine/audit.ts'
import { toOutcome } from '../../filter-engine/evaluator.ts'
import { can } from '../../platform/access/actor.ts'
import { AUDIT_EVERYONE } from '../../platform/access/permissions.ts'
import type { Prisma, User } from '../../platform/database/generated/client.ts'
import { buildUserSearch } from '../../platform/database/search.ts'
import { notFound } from '../../platform/errors.ts'
import { accessDeniedError, FOLLOWS_PARENT, LOGGED_IN } from '../../platform/graphql/access.ts'
import type { Builder } from '../../platform/graphql/builder.ts'
import { load, type BatchLoader } from '../../platform/graphql/context.ts'
import { connectionType, includedInPage, NUMBER_KEY, paginate } from '../../platform/graphql/pagination.ts'
import { textFields } from '../../platform/graphql/text-fields.ts'
import { paginateUsers, userPageArgs } from '../../platform/graphql/user-pages.ts'
import { toPageQuery } from '../../platform/page-window.ts'
import { rowId } from '../../platform/validation.ts'
import {
  runAudits,
  searchByOutcome,
  type AuditRequest,
  type AuditResults,
  type GroupAudit,
} from '../audit.ts'
import { canAuditGroup, loadResultVisibility } from '../visibility.ts'
import { outcomeType } from './filter-result.ts'
import { fixFields } from './fixes.ts'
import { loadUnderlyingGroup } from './groups.ts'

/**
 * Gives undefined for a request about a filter that the caller may not see. The access check is part of this
 * batch. A separate batch for the check would delay these requests, and the filters would then run twice.
 */
const auditLoader: BatchLoader<AuditRequest, AuditResults | undefined> = async (requests, context) => {
  const canSeeResult = await loadResultVisibility(
    context,
    requests.flatMap((request) => ('filterId' in request ? request.userIds : [])),
  )
  const isAllowed = requests.map(
    (request) =>
      !('filterId' in request) || request.userIds.every((id) => canSeeResult(id, request.filterId)),
  )
  const allowed = requests.filter((_, position) => isAllowed[position])
  const results = allowed.length > 0 ? await runAudits(context.app, allowed) : undefined
  return requests.map((_, position) => (isAllowed[position] ? results : undefined))
}

type AuditRow = GroupAudit & { readonly user: User }

const AUDIENCES = {
  MEMBERS: (groupId) => ({ memberships: { some: { groupId } } }),
  APPLICANTS: (groupId) => ({ requests: { some: { groupId, kind: 'join' } } }),
  EVERYONE: () => ({}),
} satisfies Record<string, (groupId: number) => Prisma.UserWhereInput>

export function smartGroupAuditSchema(builder: Builder): void {
  const Outcome = outcomeType(builder)
  const FilterAuditType = builder.objectRef<FilterAudit>('FilterAudit')
  FilterAuditType.implement({
    ...FOLLOWS_PARENT,
    description: 'What a filter says about a user, and why.',
    fields: (t) => ({
      filter: t.expose('filter', { type: 'Filter' }),
      outcome: t.field({ type: Outcome, resolve: toOutcome }),
      check: t.boolean({ description: 'True only for PASS.', resolve: ({ check }) => check === true }),
      ...textFields(t, 'message', { description: 'Why, as plain text.', resolve: ({ message }) => message }),
      ...fixFields(builder, t),
      parts: t.field({
        type: [FilterAuditType],
        description: "An expression's terms.",
        resolve: (parent) => parent.parts(),
      }),
    }),
  })

  builder.prismaObjectField('User', 'filterAudit', (t) =>
    t.field({
      type: FilterAuditType,
      description: 'Batched: one auditFilter call per filter, however many users a query names.',
      args: { filterId: t.arg.id({ required: true }) },
      authScopes: LOGGED_IN,
      resolve: async ({ id }, args, context, info) => {
        const filterId = rowId(args.filterId)
        const results = await load(context, auditLoader, { filterId, userIds: [id] })
        if (!results) throw accessDeniedError(context, info)
        return results.getFilterAudit(filterId, id) ?? notFound('filter')
      },
    }),
  )

  builder.prismaObjectField('GracePeriod', 'result', (t) =>
    t.field({
      type: FilterAuditType,
      nullable: true,
      description:
        "What the filter says now, such as which character fails it. Null if the group's rules are secret.",
      resolve: async ({ filterId, userId }, _args, context) =>
        (await load(context, auditLoader, { filterId, userIds: [userId] }))?.getFilterAudit(filterId, userId),
    }),
  )

  const SmartGroupAudit = builder.objectRef<AuditRow>('SmartGroupAudit').implement({
    ...FOLLOWS_PARENT,
    description: 'How a user stands with a smart group.',
    fields: (t) => ({
      user: t.expose('user', { type: 'User' }),
      isMember: t.exposeBoolean('isMember'),
      outcome: t.expose('outcome', { type: Outcome, description: 'Whether the user could join now.' }),
      ...textFields(t, 'barrier', {
        nullable: true,
        description: 'What keeps them out whatever the filters say: deactivation, no main, or their state.',
        resolve: ({ barrier }) => barrier,
      }),
      filters: t.expose('filters', {
        type: [FilterAuditType],
        description: "One for each of the group's filters.",
      }),
    }),
  })

  const AuditAudience = builder.enumType('AuditAudience', {
    description: 'Whom to audit.',
    values: {
      MEMBERS: {},
      APPLICANTS: { description: 'Those who have asked to join.' },
      EVERYONE: { description: 'Needs `smart_groups.audit_all` or `smart_groups.manage`.' },
    },
  })

  const SmartGroupAuditConnection = connectionType(builder, 'SmartGroupAudit', SmartGroupAudit)
  builder.prismaObjectField('SmartGroup', 'audit', (t) =>
    t.field({
      type: SmartGroupAuditConnection,
      description: "Who passes, who fails and why, oldest account first. Open to the group's leaders.",
      args: {
        ...userPageArgs(t.arg),
        of: t.arg({ type: AuditAudience, required: true, defaultValue: 'MEMBERS' }),
        outcomes: t.arg({
          type: [Outcome],
          description: 'Only users with one of these. `totalCount` then evaluates the whole audience.',
          extensions: { isExpensive: true },
        }),
      },
      authScopes: async (smartGroup, { of }, context) =>
        can(context.actor, ...AUDIT_EVERYONE) ||
        (of !== 'EVERYONE' && canAuditGroup(context.actor, await loadUnderlyingGroup(smartGroup, context))),
      resolve: async ({ groupId }, args, context, info) => {
        const { app } = context
        const audience = AUDIENCES[args.of](groupId)
        const { outcomes } = args
        const search =
          outcomes &&
          (await searchByOutcome(app, {
            groupId,
            audience,
            search: await buildUserSearch(app.db, args),
            outcomes,
          }))
        const page = search
          ? await paginate(args, context, {
              keyType: NUMBER_KEY,
              key: ({ id }: User) => id,
              fetch: async (window) =>
                app.db.prisma.user.findMany({
                  ...includedInPage(context, info, ['user']),
                  ...toPageQuery(window, { id: 'asc' }, { id: { in: await search.findPage(window) } }),
                }),
              count: search.count,
            })
          : await paginateUsers([audience], args, context, info, ['user'])
        const results = await load(context, auditLoader, {
          groupId,
          userIds: page.edges.map(({ node }) => node.id),
        })
        const edges = page.edges.flatMap(({ cursor, node: user }) => {
          const groupAudit = results?.getGroupAudit(groupId, user.id)
          const isWanted = groupAudit && (outcomes?.includes(groupAudit.outcome) ?? true)
          return isWanted ? { cursor, node: { ...groupAudit, user } } : []
        })
        return { ...page, edges }
      },
    }),
  )
}
