import type { Db } from '../../platform/database/client.ts'
import { buildUserSearch } from '../../platform/database/search.ts'
import { FOLLOWS_PARENT } from '../../platform/graphql/access.ts'
import type { Builder } from '../../platform/graphql/builder.ts'
import { describedEnum } from '../../platform/graphql/enums.ts'
import { connectionType, NUMBER_KEY, pageArgs, paginate } from '../../platform/graphql/pagination.ts'
import { textFields } from '../../platform/graphql/text-fields.ts'
import { takeWindow } from '../../platform/page-window.ts'
import { nameKey } from '../../platform/text.ts'
import type { ComparedUser, Comparison } from './compare.ts'
import { DIFFERENCE_KINDS, DIFFERENCE_STATUSES, type Difference } from './difference.ts'

const narrowToKind = (users: readonly ComparedUser[], kind: string | null | undefined) =>
  users
    .map((user) =>
      kind ? { ...user, differences: user.differences.filter((each) => each.kind === kind) } : user,
    )
    .filter(({ differences }) => differences.length > 0)

/** A user who is found keeps all their differences. Of the others, those stay that name the term. */
async function narrowToSearch(db: Db, users: readonly ComparedUser[], search: string | null | undefined) {
  const where = await buildUserSearch(db, { search, searchedTexts: ['altText', 'serviceText'] })
  if (!where) return users
  const found = await db.prisma.userSearch.findMany({ where, select: { userId: true } })
  const foundIds = new Set(found.map(({ userId }) => userId))
  const term = nameKey(search?.trim() ?? '')
  const matches = (text: string | null) => text !== null && nameKey(text).includes(term)
  return users.map((user) =>
    foundIds.has(user.userId) || matches(user.username)
      ? user
      : {
          ...user,
          differences: user.differences.filter(
            ({ exported, muster }) => matches(exported) || matches(muster),
          ),
        },
  )
}

export function comparisonType(builder: Builder) {
  const Kind = describedEnum(
    builder,
    'TrialDifferenceKind',
    'What differs from the export.',
    DIFFERENCE_KINDS,
  )
  const Status = describedEnum(
    builder,
    'TrialDifferenceStatus',
    'When a difference comes about.',
    DIFFERENCE_STATUSES,
  )
  const DifferenceType = builder.objectRef<Difference>('TrialDifference').implement({
    ...FOLLOWS_PARENT,
    description: 'One thing in which a user differs from the export.',
    fields: (t) => ({
      kind: t.expose('kind', { type: Kind }),
      status: t.expose('status', { type: Status }),
      serviceTitle: t.exposeString('serviceTitle', { nullable: true }),
      exported: t.exposeString('exported', {
        nullable: true,
        description: 'What the user has in the export, if anything.',
      }),
      muster: t.exposeString('muster', {
        nullable: true,
        description: 'What they have in Muster instead, if anything.',
      }),
      graceEndsAt: t.expose('graceEndsAt', {
        type: 'DateTime',
        nullable: true,
        description: 'A period that Alliance Auth has not announced is counted from now.',
      }),
      ...textFields(t, 'reason', { resolve: ({ reason }) => reason }),
    }),
  })
  const User = builder.objectRef<ComparedUser>('TrialComparedUser').implement({
    ...FOLLOWS_PARENT,
    description: 'A user of the export who differs from it.',
    fields: (t) => ({
      userId: t.exposeID('userId'),
      username: t.exposeString('username'),
      isDeleted: t.exposeBoolean('isDeleted'),
      differences: t.expose('differences', { type: [DifferenceType] }),
    }),
  })
  const Users = connectionType(builder, 'TrialComparedUser', User)

  return builder.objectRef<Comparison>('TrialComparison').implement({
    ...FOLLOWS_PARENT,
    description: 'How the users of the export would differ from it after `goLive`.',
    fields: (t) => ({
      exportedUserCount: t.exposeInt('exportedUserCount'),
      userCount: t.int({
        description: 'How many users have a difference, or one of this kind.',
        args: { kind: t.arg({ type: Kind }) },
        resolve: ({ users }, { kind }) => narrowToKind(users, kind).length,
      }),
      uncomparedServices: t.exposeStringList('uncomparedServices', {
        description: 'The services without a plugin. Their accounts stay as they are.',
      }),
      users: t.field({
        type: Users,
        description: 'The users who differ, by id, each with the differences that match.',
        args: {
          search: t.arg.string({
            description: 'Part of the name of a user, a character, a group, a state or a role.',
          }),
          kind: t.arg({ type: Kind }),
          ...pageArgs(t.arg),
        },
        async resolve(comparison, args, context) {
          const users = narrowToKind(
            await narrowToSearch(context.app.db, comparison.users, args.search),
            args.kind,
          )
          return paginate(args, context, {
            keyType: NUMBER_KEY,
            key: ({ userId }: ComparedUser) => userId,
            fetch: async (window) => takeWindow(users, window, ({ userId }) => userId),
            count: async () => users.length,
          })
        },
      }),
    }),
  })
}
