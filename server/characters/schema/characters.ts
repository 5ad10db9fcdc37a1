import { declareNode } from '../../nodes/declare.ts'
import { canSeeUserStatus } from '../../permissions/visibility.ts'
import { SEE_OWNERS } from '../../platform/access/permissions.ts'
import type { Character } from '../../platform/database/generated/client.ts'
import { FOLLOWS_PARENT, requirePermission, LOGGED_IN } from '../../platform/graphql/access.ts'
import type { Builder } from '../../platform/graphql/builder.ts'
import {
  paginateHistory,
  periodArgs,
  userHistoryArgs,
  whereInPeriod,
  whereUserHistory,
} from '../../platform/graphql/history.ts'
import {
  connectionType,
  includedInPage,
  pageArgs,
  paginate,
  TEXT_KEY,
} from '../../platform/graphql/pagination.ts'
import { loadUserOrPlaceholder } from '../../platform/graphql/user-loader.ts'
import { toPageQuery } from '../../platform/page-window.ts'
import { countCharacters, findCharacterIds } from '../search.ts'
import { canSeeAlts } from '../visibility.ts'

export function characterSchema(builder: Builder): void {
  const admins = requirePermission(...SEE_OWNERS)

  const Ownership = builder.prismaObject('OwnershipRecord', {
    ...FOLLOWS_PARENT,
    description: 'That a user came to own a character, and when that ended.',
    fields: (t) => ({
      user: t.field({
        type: 'User',
        resolve: ({ userId }, _args, { app }) => loadUserOrPlaceholder(app, userId),
      }),
      character: t.field({
        type: 'Character',
        resolve: ({ characterId: id }, _args, { app, batcher }) =>
          batcher.gather(app.db.prisma.character.findUniqueOrThrow({ where: { id } })),
      }),
      ownerHash: t.exposeString('ownerHash', { nullable: true }),
      createdAt: t.expose('createdAt', { type: 'DateTime' }),
      endedAt: t.expose('endedAt', {
        type: 'DateTime',
        nullable: true,
        description:
          'When the character left the account. Null if it is still there, or if that is not known.',
      }),
      endedBy: t.exposeString('endedBy', {
        nullable: true,
        description: 'The name of whoever took it off the account.',
      }),
    }),
  })

  const OwnershipConnection = connectionType(builder, 'OwnershipRecord', Ownership)
  builder.queryField('ownershipRecords', (t) =>
    t.field({
      type: OwnershipConnection,
      description: 'Who came to own which character, newest first. The dates are compared with `createdAt`.',
      authScopes: admins,
      args: userHistoryArgs(t.arg),
      resolve: (_root, args, context) =>
        paginateHistory(args, context, context.app.db.prisma.ownershipRecord, whereUserHistory(args)),
    }),
  )

  builder.prismaObject('Character', {
    description: 'A character in EVE. Its name and affiliation are public in the game. Who owns it is not.',
    fields: (t) => ({
      id: t.exposeID('id', { description: 'Its EVE id.', authScopes: LOGGED_IN }),
      name: t.exposeString('name', { authScopes: LOGGED_IN }),
      corporation: t.relation('corporation', { authScopes: LOGGED_IN }),
      alliance: t.relation('alliance', { nullable: true, authScopes: LOGGED_IN }),
      faction: t.relation('faction', { nullable: true, authScopes: LOGGED_IN }),
      // A relation that leads back to its user would let Prisma build an answer that no limit has counted.
      owner: t.field({
        type: 'User',
        nullable: true,
        description: 'The user whose character it is.',
        authScopes: ({ ownerId }, _args, { actor }) => canSeeAlts(actor, ownerId),
        resolve: ({ ownerId }, _args, { app }) =>
          ownerId === null ? null : loadUserOrPlaceholder(app, ownerId),
      }),
      ownerHash: t.exposeString('ownerHash', {
        nullable: true,
        description: "EVE's mark of the game account that holds the character. It changes on a transfer.",
        authScopes: admins,
      }),
      ownershipHistory: t.relation('ownerships', {
        description: 'Who has owned it, oldest first.',
        authScopes: admins,
        args: periodArgs(t.arg),
        query: (args) => ({
          where: { createdAt: whereInPeriod(args) },
          orderBy: [{ createdAt: 'asc' }, { id: 'asc' }],
        }),
      }),
    }),
  })

  declareNode(builder, 'Character', { lookUpWith: 'character' })

  builder.prismaObjectFields('User', (t) => ({
    mainCharacter: t.relation('mainCharacter', {
      nullable: true,
      description: "The character that decides the user's state.",
      authScopes: canSeeUserStatus,
    }),
    characters: t.relation('characters', {
      description: 'The main and all alts, by name.',
      authScopes: ({ id }, _args, { actor }) => canSeeAlts(actor, id),
      query: { orderBy: { name: 'asc' } },
    }),
  }))

  const CharacterConnection = connectionType(builder, 'Character', 'Character')
  builder.queryFields((t) => ({
    characters: t.field({
      type: CharacterConnection,
      description: 'Characters, by id.',
      authScopes: admins,
      args: {
        ...pageArgs(t.arg),
        search: t.arg.string({ description: 'Part of a name.' }),
        organizationId: t.arg.id({ description: 'Only those in this corporation, alliance or faction.' }),
      },
      resolve: (_root, args, context, info) => {
        const { db } = context.app
        return paginate(args, context, {
          keyType: TEXT_KEY,
          key: (row: Character) => row.id,
          fetch: async (window) =>
            db.prisma.character.findMany({
              ...includedInPage(context, info),
              ...toPageQuery(window, { id: 'asc' }, { id: { in: await findCharacterIds(db, args, window) } }),
            }),
          count: () => countCharacters(db, args),
        })
      },
    }),
    character: t.prismaField({
      type: 'Character',
      nullable: true,
      description: 'One character, by its EVE id.',
      authScopes: admins,
      args: { id: t.arg.id({ required: true }) },
      resolve: (query, _root, { id }, { app, batcher }) =>
        batcher.gather(app.db.prisma.character.findUnique({ ...query, where: { id } })),
    }),
  }))
}
