import { seesPrivateData, seesStanding } from '../permissions/visibility.ts'
import { can, isSelf } from '../platform/access/actor.ts'
import { SEE_COMMUNITY, SEE_PRIVATE_DATA } from '../platform/access/permissions.ts'
import type { Character, Organization } from '../platform/database/generated/client.ts'
import { containing } from '../platform/database/search.ts'
import { FOLLOWS_PARENT, holding, LOGGED_IN } from '../platform/graphql/access.ts'
import type { Builder } from '../platform/graphql/builder.ts'
import { mutation } from '../platform/graphql/mutation.ts'
import { connectionOf, includedInPage, pageArgs, paginate, TEXT_KEY } from '../platform/graphql/pagination.ts'
import { rowId } from '../platform/validation.ts'
import { createCharacter, deleteCharacter, setMainCharacter, updateCharacter } from './manage.ts'

const SEE_OWNERS = ['characters.manage', ...SEE_PRIVATE_DATA] as const

export function organizationSchema(builder: Builder): void {
  const OrganizationKind = builder.enumType('OrganizationKind', {
    description: 'The kinds of organization in EVE.',
    values: {
      CORPORATION: { value: 'corporation' },
      ALLIANCE: { value: 'alliance' },
      FACTION: { value: 'faction' },
    },
  } as const)

  const OrganizationType = builder.prismaObject('Organization', {
    ...FOLLOWS_PARENT,
    description: 'A corporation, alliance or faction.',
    fields: (t) => ({
      id: t.exposeID('id', { description: 'Its EVE id.' }),
      kind: t.expose('kind', { type: OrganizationKind }),
      name: t.exposeString('name'),
      ticker: t.exposeString('ticker', { description: 'Empty for a faction.' }),
    }),
  })

  const OrganizationConnection = connectionOf(builder, 'Organization', OrganizationType)
  builder.queryField('organizations', (t) =>
    t.field({
      type: OrganizationConnection,
      description: 'The organizations that Muster knows, by id.',
      authScopes: holding(...SEE_COMMUNITY),
      args: {
        ...pageArgs(t.arg),
        search: t.arg.string({ description: 'Part of a name or ticker.' }),
        kind: t.arg({ type: OrganizationKind }),
        ids: t.arg.idList({ description: 'Only these.' }),
      },
      resolve: (_root, { search, kind, ids, ...page }, context) => {
        const { organization } = context.app.db.prisma
        const AND = [
          { kind: kind ?? undefined, id: { in: ids ?? undefined } },
          { OR: [{ name: containing(search) }, { ticker: containing(search) }] },
        ]
        return paginate(page, context, {
          keyType: TEXT_KEY,
          key: ({ id }: Organization) => id,
          fetch: (after, take) =>
            organization.findMany({ where: { AND, id: { gt: after } }, orderBy: { id: 'asc' }, take }),
          count: () => organization.count({ where: { AND } }),
        })
      },
    }),
  )
}

export function characterSchema(builder: Builder): void {
  const admins = holding(...SEE_OWNERS)

  builder.prismaObject('OwnershipRecord', {
    ...FOLLOWS_PARENT,
    description: 'That a user came to own a character.',
    fields: (t) => ({
      user: t.relation('user'),
      ownerHash: t.exposeString('ownerHash', { nullable: true }),
      createdAt: t.expose('createdAt', { type: 'DateTime' }),
    }),
  })

  builder.prismaObject('Character', {
    description: 'A character in EVE. Its name and affiliation are public in the game. Who owns it is not.',
    fields: (t) => ({
      id: t.exposeID('id', { description: 'Its EVE id.', authScopes: LOGGED_IN }),
      name: t.exposeString('name', { authScopes: LOGGED_IN }),
      corporation: t.relation('corporation', { authScopes: LOGGED_IN }),
      alliance: t.relation('alliance', { nullable: true, authScopes: LOGGED_IN }),
      faction: t.relation('faction', { nullable: true, authScopes: LOGGED_IN }),
      owner: t.relation('owner', {
        nullable: true,
        description: 'The user whose character it is.',
        authScopes: ({ ownerId }, _args, { actor }) => isSelf(actor, ownerId) || can(actor, ...SEE_OWNERS),
      }),
      ownerHash: t.exposeString('ownerHash', {
        nullable: true,
        description: "EVE's mark of the game account that holds the character. It changes on a transfer.",
        authScopes: admins,
      }),
      ownershipHistory: t.relation('ownerships', {
        description: 'Who has owned it, oldest first.',
        authScopes: admins,
        query: { orderBy: [{ createdAt: 'asc' }, { id: 'asc' }] },
      }),
    }),
  })

  builder.prismaObjectFields('User', (t) => ({
    mainCharacter: t.relation('mainCharacter', {
      nullable: true,
      description: "The character that decides the user's state.",
      authScopes: seesStanding,
    }),
    characters: t.relation('characters', {
      description: 'The main and all alts, by name.',
      authScopes: (user, args, context) => seesPrivateData(user, args, context) || admins,
      query: { orderBy: { name: 'asc' } },
    }),
  }))

  const CharacterConnection = connectionOf(builder, 'Character', 'Character')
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
      resolve: (_root, { search, organizationId: id, ...page }, context, info) => {
        const { character } = context.app.db.prisma
        const where = {
          name: containing(search),
          OR: id ? [{ corporationId: id }, { allianceId: id }, { factionId: id }] : undefined,
        }
        return paginate(page, context, {
          keyType: TEXT_KEY,
          key: (row: Character) => row.id,
          fetch: (after, take) =>
            character.findMany({
              ...includedInPage(context, info),
              where: { ...where, id: { gt: after } },
              orderBy: { id: 'asc' },
              take,
            }),
          count: () => character.count({ where }),
        })
      },
    }),
    character: t.prismaField({
      type: 'Character',
      nullable: true,
      description: 'One character, by its EVE id.',
      authScopes: admins,
      args: { id: t.arg.id({ required: true }) },
      resolve: (query, _root, { id }, { app }) =>
        app.db.prisma.character.findUnique({ ...query, where: { id } }),
    }),
  }))
}

export function characterMutations(builder: Builder): void {
  const authScopes = holding('characters.manage')

  const OrganizationInput = builder.inputType('OrganizationInput', {
    description: 'A corporation, alliance or faction. One that Muster knows needs only its id.',
    fields: (t) => ({
      id: t.id({ required: true, description: 'Its EVE id.' }),
      name: t.string(),
      ticker: t.string(),
    }),
  })

  mutation(builder, 'createCharacter', {
    description: "Adds a character by hand. A user's first character becomes their main.",
    authScopes,
    input: (t) => ({
      id: t.id({ required: true, description: 'Its EVE id.' }),
      name: t.string({ required: true }),
      corporation: t.field({ type: OrganizationInput, required: true }),
      alliance: t.field({ type: OrganizationInput }),
      faction: t.field({ type: OrganizationInput }),
      ownerId: t.id(),
      ownerHash: t.string(),
    }),
    returns: ['character', 'Character'],
    run: (input, { app, actor }) => createCharacter(app, actor, input),
  })

  mutation(builder, 'updateCharacter', {
    description: "Changes the given fields of a character, and its owner's state with them.",
    authScopes,
    input: (t) => ({
      id: t.id({ required: true }),
      name: t.string(),
      corporation: t.field({ type: OrganizationInput }),
      alliance: t.field({ type: OrganizationInput, description: 'Null for none.' }),
      faction: t.field({ type: OrganizationInput, description: 'Null for none.' }),
      ownerId: t.id({ description: 'Null for none. An owner who loses their main is left without one.' }),
      ownerHash: t.string({ description: 'Null for none. A change of owner clears it unless it is given.' }),
    }),
    returns: ['character', 'Character'],
    run: (input, { app, actor }) => updateCharacter(app, actor, input),
  })

  mutation(builder, 'deleteCharacter', {
    description: 'Deletes a character and its ownership history.',
    authScopes,
    input: (t) => ({ id: t.id({ required: true }) }),
    returns: ['deletedId', 'ID'],
    run: ({ id }, { app, actor }) => deleteCharacter(app, actor, id),
  })

  mutation(builder, 'setMainCharacter', {
    description: "Chooses a user's main character, and so their state.",
    authScopes,
    input: (t) => ({
      userId: t.id({ required: true }),
      characterId: t.id({ description: 'Null for none.' }),
    }),
    returns: ['user', 'User'],
    run: (input, { app, actor }) =>
      setMainCharacter(app, actor, rowId(input.userId), input.characterId ?? null),
  })
}
