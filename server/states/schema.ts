import { declareNode } from '../nodes/declare.ts'
import { canSeeUserStatus } from '../permissions/visibility.ts'
import { SEE_COMMUNITY } from '../platform/access/permissions.ts'
import type { Change } from '../platform/change.ts'
import type { State } from '../platform/database/generated/client.ts'
import { whereIdOrName, whereNameContains } from '../platform/database/search.ts'
import { requirePermission, LOGGED_IN } from '../platform/graphql/access.ts'
import type { Builder } from '../platform/graphql/builder.ts'
import { mutation, type RehearsedEdit, type InputBuilder } from '../platform/graphql/mutation.ts'
import { connectionType, NUMBER_KEY, pageArgs, paginate } from '../platform/graphql/pagination.ts'
import { paginateUsers, userPageArgs } from '../platform/graphql/user-pages.ts'
import { toPageQuery } from '../platform/page-window.ts'
import { rowId } from '../platform/validation.ts'
import { prepareCreateState, prepareDeleteState, prepareUpdateState } from './manage.ts'

const DESCRIPTIONS = {
  priority: 'Unique. Of the states that would take a user, the highest does.',
  isPublic: 'Takes every active user who has a main character.',
  characterIds: 'EVE ids of the main characters that it takes.',
  corporationIds: 'EVE ids of the corporations whose mains it takes.',
  allianceIds: 'EVE ids of the alliances whose mains it takes.',
  factionIds: 'EVE ids of the factions whose mains it takes.',
}

const criteriaInputFields = (t: InputBuilder) => ({
  isPublic: t.boolean({ description: DESCRIPTIONS.isPublic }),
  characterIds: t.idList({ description: DESCRIPTIONS.characterIds }),
  corporationIds: t.idList({ description: DESCRIPTIONS.corporationIds }),
  allianceIds: t.idList({ description: DESCRIPTIONS.allianceIds }),
  factionIds: t.idList({ description: DESCRIPTIONS.factionIds }),
})

async function asRehearsedEdit(
  preparing: Promise<(change: Change) => Promise<unknown>>,
): Promise<RehearsedEdit> {
  const edit = await preparing
  return async (change) => {
    await edit(change)
  }
}

export function stateSchema(builder: Builder): void {
  const admins = requirePermission(...SEE_COMMUNITY)

  builder.prismaObject('State', {
    description: "A user's standing in the community, which follows from their main character. Each has one.",
    fields: (t) => {
      const ids = (name: `${'character' | 'corporation' | 'alliance' | 'faction'}Ids`) =>
        t.exposeIDList(name, { description: DESCRIPTIONS[name], authScopes: admins })
      return {
        id: t.exposeID('id', { authScopes: LOGGED_IN }),
        name: t.exposeString('name', { description: 'Unique, whatever the case.', authScopes: LOGGED_IN }),
        priority: t.exposeInt('priority', { description: DESCRIPTIONS.priority, authScopes: LOGGED_IN }),
        isGuest: t.exposeBoolean('isGuest', {
          description:
            'The state of inactive users, of those without a main, and of those whom no other takes.',
          authScopes: LOGGED_IN,
        }),
        isPublic: t.exposeBoolean('isPublic', { description: DESCRIPTIONS.isPublic, authScopes: admins }),
        characterIds: ids('characterIds'),
        corporationIds: ids('corporationIds'),
        allianceIds: ids('allianceIds'),
        factionIds: ids('factionIds'),
        permissions: t.exposeStringList('permissions', {
          description: 'What its users hold.',
          authScopes: admins,
        }),
        users: t.field({
          type: 'UserConnection',
          description: 'The users in it, oldest account first.',
          authScopes: admins,
          args: userPageArgs(t.arg),
          resolve: ({ id }, args, context, info) => paginateUsers([{ stateId: id }], args, context, info),
        }),
      }
    },
  })

  declareNode(builder, 'State', { lookUpWith: 'state' })

  builder.prismaObjectField('User', 'state', (t) =>
    t.relation('state', { description: "The user's one state.", authScopes: canSeeUserStatus }),
  )

  const StateConnection = connectionType(builder, 'State', 'State')
  builder.queryFields((t) => ({
    states: t.field({
      type: StateConnection,
      description: 'States, highest priority first.',
      authScopes: admins,
      args: { ...pageArgs(t.arg), search: t.arg.string({ description: 'Part of a name.' }) },
      resolve: async (_root, args, context) => {
        const { state } = context.app.db.prisma
        const where = await context.batcher.gather(whereNameContains(context.app.db, 'states', args.search))
        return paginate(args, context, {
          keyType: NUMBER_KEY,
          key: ({ priority }: State) => priority,
          fetch: (window) => state.findMany(toPageQuery(window, { priority: 'desc' }, where)),
          count: () => state.count({ where }),
        })
      },
    }),
    state: t.prismaField({
      type: 'State',
      nullable: true,
      description: 'One state, by id or by name.',
      authScopes: admins,
      args: { id: t.arg.id(), name: t.arg.string() },
      resolve: (query, _root, args, { app, batcher }) =>
        batcher.gather(
          whereIdOrName(app.db, 'states', args).then((where) =>
            app.db.prisma.state.findUnique({ ...query, where }),
          ),
        ),
    }),
  }))

  const authScopes = requirePermission('states.manage')

  mutation(builder, 'createState', {
    description: 'Makes a state, and moves into it the users whom it takes, as far as the brake allows.',
    authScopes,
    input: (t) => ({
      name: t.string({ required: true }),
      priority: t.int({ required: true, description: DESCRIPTIONS.priority }),
      ...criteriaInputFields(t),
    }),
    forecast: (input, { app }) => asRehearsedEdit(prepareCreateState(app, input)),
    returns: ['state', 'State'],
    run: async (input, { app, actor }) => app.change(actor, await prepareCreateState(app, input)),
  })

  mutation(builder, 'updateState', {
    description:
      'Changes the given fields of a state, and moves the users whom that concerns, as far as the brake allows.',
    authScopes,
    input: (t) => ({
      id: t.id({ required: true }),
      name: t.string(),
      priority: t.int({ description: DESCRIPTIONS.priority }),
      ...criteriaInputFields(t),
    }),
    forecast: (input, { app }) => asRehearsedEdit(prepareUpdateState(app, rowId(input.id), input)),
    returns: ['state', 'State'],
    run: async (input, { app, actor }) =>
      app.change(actor, await prepareUpdateState(app, rowId(input.id), input)),
  })

  mutation(builder, 'deleteState', {
    description:
      'Moves its users to other states and deletes it. Refused while a group or filter refers to it.',
    authScopes,
    input: (t) => ({ id: t.id({ required: true }) }),
    forecast: ({ id }, { app }) => asRehearsedEdit(prepareDeleteState(app, rowId(id))),
    returns: ['deletedId', 'ID'],
    run: async ({ id }, { app, actor }) => app.change(actor, await prepareDeleteState(app, rowId(id))),
  })
}
