import type { Trial } from '../platform/database/generated/client.ts'
import { ANYONE, FOLLOWS_PARENT, superusers } from '../platform/graphql/access.ts'
import type { Builder } from '../platform/graphql/builder.ts'
import { describedEnum } from '../platform/graphql/enums.ts'
import { mutation } from '../platform/graphql/mutation.ts'
import { connectionType, pageArgs, paginate, TEXT_KEY } from '../platform/graphql/pagination.ts'
import { takeWindow } from '../platform/page-window.ts'
import { createComparisonLoader } from './comparison/cache.ts'
import { comparisonType } from './comparison/schema.ts'
import {
  forecastGoLive,
  GO_LIVE_OUTPUT_KINDS,
  type GoLiveForecast,
  type GoLiveHold,
  type GoLiveOutput,
  type UnavailableFilter,
} from './forecast.ts'
import { goLive } from './go-live.ts'
import { GO_LIVE_CHANGE_KINDS, type GoLiveChange, type GoLiveService } from './service-forecast.ts'

/** The names of the kinds are in the order of their importance, so closings come first. */
const toChangeKey = ({ kind, userId, serviceId }: GoLiveChange) =>
  `${kind} ${serviceId} ${String(userId).padStart(10, '0')}`

function changeConnectionType(builder: Builder) {
  const Kind = describedEnum(builder, 'GoLiveChangeKind', 'What happens to an account.', GO_LIVE_CHANGE_KINDS)
  const Change = builder.objectRef<GoLiveChange>('GoLiveChange').implement({
    ...FOLLOWS_PARENT,
    description: 'One thing that happens to a service account when the trial ends.',
    fields: (t) => ({
      kind: t.expose('kind', { type: Kind }),
      serviceId: t.exposeID('serviceId'),
      userId: t.exposeID('userId', { description: 'The user may have been deleted.' }),
      username: t.exposeString('username', { description: "The user's name, or else the account's." }),
      message: t.exposeString('message'),
      isHeld: t.exposeBoolean('isHeld', { description: 'The brake holds it until somebody approves.' }),
    }),
  })
  return connectionType(builder, 'GoLiveChange', Change)
}

function serviceType(builder: Builder) {
  const count = (kind: GoLiveChange['kind']) => (service: GoLiveService) =>
    service.changes.filter((change) => change.kind === kind).length
  return builder.objectRef<GoLiveService>('GoLiveService').implement({
    ...FOLLOWS_PARENT,
    description: 'What happens to the accounts on one service. The counts include what the brake holds.',
    fields: (t) => ({
      serviceId: t.exposeID('serviceId'),
      title: t.exposeString('title'),
      accountCount: t.exposeInt('accountCount'),
      closeCount: t.int({ resolve: count('close') }),
      forgetCount: t.int({ resolve: count('forget') }),
      groupsCount: t.int({ resolve: count('groups') }),
      nicknameCount: t.int({ resolve: count('nickname') }),
      passwordlessCount: t.exposeInt('passwordlessCount', {
        description: 'How many accounts are left alone until the service has a password for them.',
      }),
      problem: t.exposeString('problem', { nullable: true, description: 'Why the forecast is incomplete.' }),
    }),
  })
}

function goLiveForecastType(builder: Builder) {
  const Hold = builder.objectRef<GoLiveHold>('GoLiveHold').implement({
    ...FOLLOWS_PARENT,
    description: 'A hold that is open, or that the end of the trial opens.',
    fields: (t) => ({
      holdId: t.exposeID('holdId', { nullable: true, description: 'Null if it is yet to open.' }),
      name: t.exposeString('name', { description: 'The name of its group, state or service.' }),
    }),
  })
  const Filter = builder.objectRef<UnavailableFilter>('UnavailableFilter').implement({
    ...FOLLOWS_PARENT,
    description: 'A filter that cannot answer, and so neither admits nor removes anybody.',
    fields: (t) => ({
      filterId: t.exposeID('filterId'),
      name: t.exposeString('name'),
      reason: t.exposeString('reason'),
    }),
  })
  const OutputKind = describedEnum(builder, 'GoLiveOutputKind', 'A kind of output.', GO_LIVE_OUTPUT_KINDS)
  const Output = builder.objectRef<GoLiveOutput>('GoLiveOutput').implement({
    ...FOLLOWS_PARENT,
    description: 'What starts to go out. The messages of the trial are never sent.',
    fields: (t) => ({ kind: t.expose('kind', { type: OutputKind }), names: t.exposeStringList('names') }),
  })
  const [Service, Changes] = [serviceType(builder), changeConnectionType(builder)]

  return builder.objectRef<GoLiveForecast>('GoLiveForecast').implement({
    ...FOLLOWS_PARENT,
    description: 'What `goLive` would lead to.',
    fields: (t) => ({
      movedUserCount: t.exposeInt('movedUserCount', {
        description: 'How many users the rules have yet to move to another state or group.',
      }),
      graceUserCount: t.exposeInt('graceUserCount', {
        description: 'How many users get a grace period. Those that began in the trial begin again.',
      }),
      services: t.expose('services', { type: [Service], description: 'The services that have accounts.' }),
      changes: t.field({
        type: Changes,
        description: 'The changes to accounts, by kind, service and user.',
        args: pageArgs(t.arg),
        resolve({ services }, args, context) {
          const changes = services
            .flatMap((service) => service.changes)
            .toSorted((a, b) => (toChangeKey(a) < toChangeKey(b) ? -1 : 1))
          return paginate(args, context, {
            keyType: TEXT_KEY,
            key: toChangeKey,
            fetch: async (window) => takeWindow(changes, window, toChangeKey),
            count: async () => changes.length,
          })
        },
      }),
      holds: t.expose('holds', { type: [Hold] }),
      unavailableFilters: t.expose('unavailableFilters', { type: [Filter] }),
      outputs: t.expose('outputs', { type: [Output] }),
    }),
  })
}

export function trialSchema(builder: Builder): void {
  const Forecast = goLiveForecastType(builder)
  const Comparison = comparisonType(builder)
  const loadComparison = createComparisonLoader()
  const TrialType = builder.objectRef<Trial>('Trial').implement({
    description:
      'During a trial the rules run, but nothing goes out. What cannot work is refused with `trial_mode`.',
    fields: (t) => ({
      startedAt: t.expose('startedAt', { type: 'DateTime', authScopes: ANYONE }),
      forecast: t.field({
        type: Forecast,
        description: 'What `goLive` would lead to. It reads from the services. For superusers.',
        authScopes: superusers,
        extensions: { isExpensive: true },
        resolve: (_trial, _args, { app, actor }) => forecastGoLive(app, actor),
      }),
      comparison: t.field({
        type: Comparison,
        nullable: true,
        description:
          'Compares Muster after `goLive` with the export. Null if the trial did not begin with an import. For superusers.',
        authScopes: superusers,
        extensions: { isExpensive: true },
        resolve: ({ reservedIds }, _args, { app, actor }) =>
          reservedIds ? loadComparison(app, actor) : null,
      }),
    }),
  })

  builder.queryField('trial', (t) =>
    t.field({
      type: TrialType,
      nullable: true,
      description: 'The running trial, or null if Muster is live.',
      authScopes: ANYONE,
      resolve: (_root, _args, { app }) => app.db.prisma.trial.findFirst({ where: { endedAt: null } }),
    }),
  )

  mutation(builder, 'goLive', {
    description: 'Ends the trial, which cannot be undone. See `Trial.forecast` first. For superusers.',
    authScopes: superusers,
    run: (_input, { app, actor }) => goLive(app, actor),
  })
}
