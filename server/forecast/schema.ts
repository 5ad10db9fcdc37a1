import { mapValues } from 'es-toolkit'
import { z } from 'zod'
import { can, canInGroup, canInSomeGroup } from '../platform/access/actor.ts'
import { AUDIT_EVERYONE, SEE_COMMUNITY } from '../platform/access/permissions.ts'
import { Refusal, type Problem } from '../platform/errors.ts'
import { FOLLOWS_PARENT } from '../platform/graphql/access.ts'
import type { Builder } from '../platform/graphql/builder.ts'
import type { Context } from '../platform/graphql/context.ts'
import { forecastableMutations, type ForecastableMutation } from '../platform/graphql/mutation.ts'
import {
  connectionType,
  pageArgs,
  paginate,
  type Page,
  type PageArgs,
} from '../platform/graphql/pagination.ts'
import { textFields } from '../platform/graphql/text-fields.ts'
import { loadUserOrPlaceholder } from '../platform/graphql/user-loader.ts'
import type { Optional } from '../platform/validation.ts'
import { FORECAST_KINDS, type ForecastChange } from './compare.ts'
import { makeForecast, type Forecast, type ForecastCounts } from './forecast.ts'
import { rehearseEdit, type RehearsalResult } from './rehearse.ts'

const adoption = z.object({
  groupId: z.string(),
  groupName: z.string(),
  organizationId: z.string(),
  organizationName: z.string(),
})

type Adoption = z.output<typeof adoption>

interface ForecastPayload {
  readonly errors: readonly Problem[]
  readonly userCount?: number | undefined
  readonly counts?: readonly ForecastCounts[] | undefined
  readonly changes?: Page<ForecastChange>
  readonly adoptions?: readonly Adoption[]
}

type ForecastArgs = PageArgs & Optional<Pick<ForecastChange, 'kind' | 'effect' | 'id'>> & { input?: unknown }

/** The counts and the page come from one pass over the users. */
async function resolveForecast(
  edit: ForecastableMutation,
  args: ForecastArgs,
  context: Context,
): Promise<ForecastPayload> {
  const { app, actor } = context
  let rehearsed: RehearsalResult
  try {
    rehearsed = await rehearseEdit(app, actor, await edit.prepare(args.input, context))
  } catch (error) {
    if (error instanceof Refusal) return { errors: error.problems }
    throw error
  }

  const isVisible = ({ kind, id }: Pick<ForecastChange, 'kind' | 'id'>) =>
    kind === 'GROUP'
      ? canInGroup(actor, Number(id), ...SEE_COMMUNITY)
      : can(actor, ...SEE_COMMUNITY) || (kind === 'SERVICE_ACCOUNT' && can(actor, 'services.manage'))
  const matches = (change: ForecastChange) =>
    isVisible(change) &&
    (['kind', 'effect', 'id'] as const).every((field) => args[field] == null || args[field] === change[field])
  let forecast: Forecast | undefined
  const changes = await paginate(args, context, {
    keyType: z.tuple([z.int32(), z.int32()]),
    key: ({ key }: Forecast['changes'][number]) => key,
    async fetch(window) {
      forecast = await makeForecast(app, rehearsed, { ...window, matches })
      return forecast.changes
    },
    count: async () => forecast?.totalCount ?? 0,
  })
  const adoptions = rehearsed.events.flatMap(({ type, data }) =>
    type === 'group_adopted' ? adoption.parse(data) : [],
  )
  return {
    errors: [],
    userCount: forecast?.userCount,
    counts: forecast?.counts.filter(isVisible),
    changes,
    adoptions,
  }
}

export function forecastSchema(builder: Builder): void {
  const Kind = builder.enumType('ForecastKind', {
    description: 'What a user can gain or lose.',
    values: mapValues(FORECAST_KINDS, (description) => ({ description })),
  })
  const Effect = builder.enumType('ForecastEffect', {
    description: 'What would happen to a user.',
    values: {
      GAIN: {},
      LOSE: {},
      GRACE: { description: 'They would keep a group for now, and a grace period would start.' },
    },
  })
  const ID_DESCRIPTION =
    'The id of the state, group or service, or the name of the permission. Something new has an id that it will not keep.'

  const ChangeType = builder.objectRef<ForecastChange>('ForecastChange').implement({
    ...FOLLOWS_PARENT,
    description: 'One thing that one user would gain or lose.',
    fields: (t) => ({
      user: t.field({
        type: 'User',
        resolve: ({ userId }, _args, { app }) => loadUserOrPlaceholder(app, userId),
      }),
      kind: t.expose('kind', { type: Kind }),
      targetId: t.exposeID('id', { description: ID_DESCRIPTION }),
      name: t.exposeString('name'),
      effect: t.expose('effect', { type: Effect }),
      ...textFields(t, 'reason', {
        nullable: true,
        description: 'Why a group is gained or lost. What filters say is only for those who audit everyone.',
        resolve: ({ reason, quotesFilters }, { actor }) =>
          !quotesFilters || can(actor, ...AUDIT_EVERYONE) ? reason : undefined,
      }),
    }),
  })

  const Counts = builder.objectRef<ForecastCounts>('ForecastCounts').implement({
    ...FOLLOWS_PARENT,
    description: 'What would happen to one state, group, permission or service, across all users.',
    fields: (t) => ({
      kind: t.expose('kind', { type: Kind }),
      targetId: t.exposeID('id', { description: ID_DESCRIPTION }),
      name: t.exposeString('name'),
      gaining: t.exposeInt('GAIN'),
      losing: t.exposeInt('LOSE'),
      enteringGrace: t.exposeInt('GRACE'),
      wouldBeHeld: t.exposeBoolean('wouldBeHeld', {
        description:
          'The brake would hold some of this, and so all that follows from it, until somebody approves.',
      }),
      waitMinutes: t.exposeFloat('waitMinutes', {
        description: 'How long the accounts would stay open first, or 0.',
      }),
    }),
  })

  const AdoptionType = builder.objectRef<Adoption>('ForecastAdoption').implement({
    ...FOLLOWS_PARENT,
    description: 'An existing group that would be bound to a corporation or alliance.',
    fields: (t) => ({
      groupId: t.exposeID('groupId'),
      groupName: t.exposeString('groupName'),
      organizationId: t.exposeID('organizationId'),
      organizationName: t.exposeString('organizationName'),
    }),
  })

  const ChangeConnection = connectionType(builder, 'ForecastChange', ChangeType)
  const ForecastType = builder.objectRef<ForecastPayload>('Forecast').implement({
    ...FOLLOWS_PARENT,
    description:
      'What a mutation would lead to once everything has caught up, and if every hold were approved.',
    fields: (t) => ({
      errors: t.expose('errors', {
        type: ['UserError'],
        description: 'Why the mutation would be refused. If there are any, the other fields are null.',
      }),
      userCount: t.exposeInt('userCount', {
        nullable: true,
        description: 'How many people it would affect.',
      }),
      counts: t.expose('counts', {
        type: [Counts],
        nullable: true,
        description: 'By kind, and then by name.',
      }),
      adoptions: t.expose('adoptions', {
        type: [AdoptionType],
        nullable: true,
        description: 'They are listed even if no member would move.',
      }),
      changes: t.expose('changes', {
        type: ChangeConnection,
        nullable: true,
        description: 'Oldest account first.',
      }),
    }),
  })

  const Forecasts = builder.objectRef<object>('Forecasts').implement({
    description:
      'The mutations that have a forecast. Each takes the input of the mutation, and needs the same access.',
    fields: (t) =>
      Object.fromEntries(
        forecastableMutations(builder).map((edit) => [
          edit.name,
          t.field({
            type: ForecastType,
            description: `What \`${edit.name}\` would do.`,
            authScopes: edit.authScopes,
            extensions: { isExpensive: true },
            args: {
              input: t.arg({ type: edit.inputType, required: true }),
              ...pageArgs(t.arg),
              kind: t.arg({ type: Kind, description: 'List only the changes of this kind.' }),
              effect: t.arg({ type: Effect, description: 'List only the changes with this effect.' }),
              targetId: t.arg.id({ description: 'List only the changes with this `targetId`.' }),
            },
            resolve: (_parent, { targetId, ...args }, context) =>
              resolveForecast(edit, { ...args, id: targetId }, context),
          }),
        ]),
      ),
  })

  builder.queryField('forecast', (t) =>
    t.field({
      type: Forecasts,
      description:
        'Who would gain or lose which state, group, permission and service account. It stores and sends nothing.',
      authScopes: (_root, _args, { actor }) =>
        canInSomeGroup(actor, ...SEE_COMMUNITY) || can(actor, 'services.manage'),
      resolve: () => ({}),
    }),
  )
}
