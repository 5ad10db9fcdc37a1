// Wires the features, the platform and the default plugins together.
import type { Plugin } from '@muster-auth/sdk'
import type { GraphQLSchema } from 'graphql'
import { webConsole } from '../plugins/console/index.ts'
import { filters } from '../plugins/filters/index.ts'
import { skipEmail } from '../plugins/skip-email/index.ts'
import { userMutations, userSchema } from './accounts/schema.ts'
import { recordMutations } from './audit-log/mutations.ts'
import { pruneAuditLog } from './audit-log/retention.ts'
import { auditLogSchema } from './audit-log/schema.ts'
import { characterSchema } from './characters/schema/characters.ts'
import { characterMutations } from './characters/schema/mutations.ts'
import { organizationSchema } from './characters/schema/organizations.ts'
import { ownCharacterSchema } from './characters/schema/own-characters.ts'
import { membershipSchema } from './group-requests/schema/index.ts'
import { groupSchema } from './groups/schema.ts'
import { holdSchema } from './hold-review/schema.ts'
import { backendSchema, identitySchema } from './login/schema.ts'
import { syncJobs } from './login/sync.ts'
import { surveyOf } from './monitoring/collect.ts'
import { pruneNotifications } from './notifications/retention.ts'
import { notificationSchema } from './notifications/schema.ts'
import { permissionSchema } from './permissions/schema.ts'
import { openApp, type App, type AppOptions } from './platform/app.ts'
import { parseConfig } from './platform/config.ts'
import { registerReaders, runReaders } from './platform/events/readers.ts'
import { pruneEvents } from './platform/events/retention.ts'
import { eventCursorSchema } from './platform/graphql/subscription.ts'
import type { Api } from './platform/http/graphql.ts'
import { listen } from './platform/http/server.ts'
import { purgeThrottles } from './platform/limits/throttle.ts'
import { linkJobs } from './platform/plugins/hooks.ts'
import { choosePlugins } from './platform/plugins/host.ts'
import { shutDown } from './platform/shutdown.ts'
import { pluginJobs, pluginReaders } from './plugin-api/background.ts'
import { pluginSchema } from './plugin-api/catalogue-schema.ts'
import { createPluginContext } from './plugin-api/context.ts'
import { healthSchema } from './plugin-api/health.ts'
import { pluginRoutes } from './plugin-api/routes/serve.ts'
import { buildSchemaWith } from './plugin-api/schema.ts'
import { warnOfLooseEnds } from './plugin-api/undeclared-references.ts'
import { checkAccountSettings } from './self-service/check-settings.ts'
import { answerLinkRequests } from './self-service/link-requests.ts'
import { linkPages } from './self-service/pages.ts'
import { purgeLinks } from './self-service/purge.ts'
import { selfServiceSchema } from './self-service/schema/index.ts'
import { serviceJobs } from './services/admin/jobs.ts'
import { accountMarker } from './services/desired-state/mark-stale.ts'
import { registerServices } from './services/registry.ts'
import { serviceSchema } from './services/schema/index.ts'
import { serviceRoutes } from './services/user-actions/redirect.ts'
import { noticeReader } from './services/worker/notices.ts'
import { runServices } from './services/worker/worker.ts'
import { authenticate } from './sessions/authenticate.ts'
import { checkLoginSettings } from './sessions/check-settings.ts'
import { startSession } from './sessions/lifecycle.ts'
import { backendRoutes } from './sessions/login-routes.ts'
import { loginSchema, sessionSchema } from './sessions/schema.ts'
import { purgeSessions } from './sessions/stores.ts'
import { tokenSchema } from './sessions/token-schema.ts'
import { pruneRuns } from './smart-groups/retention.ts'
import { filterSchema } from './smart-groups/schema/filters.ts'
import { graceSchema } from './smart-groups/schema/graces.ts'
import { smartGroupMutations, smartGroupSchema } from './smart-groups/schema/groups.ts'
import { faultSchema, runSchema } from './smart-groups/schema/runs.ts'
import { runBacklog } from './smart-groups/triggers/backlog.ts'
import { liveReaders } from './smart-groups/triggers/events.ts'
import { sweepJob } from './smart-groups/triggers/sweep.ts'
import { stateSchema } from './states/schema.ts'
import { createCourier } from './webhooks/delivery.ts'
import { webhookSchema } from './webhooks/schema.ts'

const defaultPlugins = (): Plugin[] => [filters(), skipEmail(), webConsole()]

/** The plugins that run with a configuration. */
export const pluginsFor = (config: unknown): Plugin[] => choosePlugins(defaultPlugins(), parseConfig(config))

export function createSchema(plugins: readonly Plugin[] = defaultPlugins()): GraphQLSchema {
  const schema = buildSchemaWith(plugins, [
    userSchema,
    userMutations,
    selfServiceSchema,
    loginSchema,
    sessionSchema,
    backendSchema,
    identitySchema,
    healthSchema,
    pluginSchema,
    tokenSchema,
    organizationSchema,
    characterSchema,
    characterMutations,
    ownCharacterSchema,
    stateSchema,
    groupSchema,
    membershipSchema,
    notificationSchema,
    permissionSchema,
    filterSchema,
    smartGroupSchema,
    smartGroupMutations,
    webhookSchema,
    runSchema,
    faultSchema,
    graceSchema,
    holdSchema,
    serviceSchema,
    auditLogSchema,
    eventCursorSchema,
  ])
  return recordMutations(schema)
}

const apiOf = (app: App): Api => ({
  schema: createSchema(app.plugins.all),
  authenticate,
  routes: [...backendRoutes(app, startSession), ...serviceRoutes(app)],
  pages: linkPages(app),
  fallback: pluginRoutes(app, authenticate),
})

export interface Muster extends AsyncDisposable {
  readonly app: App
  /** Starts the API, the background work or both, as the role says, and returns the server's URL. */
  serve(options?: Pick<Api, 'graphiql'>): Promise<string>
}

/** Connects, migrates and checks the settings against the plugins. It registers no reader, service or job. */
export async function openCheckedApp(options: AppOptions, cleanup: AsyncDisposableStack): Promise<App> {
  const app = await openApp(options, { defaultPlugins: defaultPlugins(), createPluginContext }, cleanup)
  checkAccountSettings(app)
  checkLoginSettings(app)
  return app
}

/** Connects and migrates. A command works with the result as it is, and a server goes on to `serve`. */
export async function openMuster(options: AppOptions): Promise<Muster> {
  await using opening = new AsyncDisposableStack()
  const app = await openCheckedApp(options, opening)
  const courier = createCourier(app)
  const readers = [
    ...liveReaders(app),
    courier.reader,
    accountMarker(app),
    noticeReader(app),
    ...pluginReaders(app),
  ]
  await registerReaders(app, readers)
  await registerServices(app)
  await app.jobs.register([
    pruneAuditLog(app),
    purgeSessions(app),
    purgeThrottles(app),
    sweepJob(app),
    pruneEvents(app, readers),
    pruneNotifications(app),
    pruneRuns(app),
    purgeLinks(app),
    answerLinkRequests(app),
    ...linkJobs(app),
    ...syncJobs(app),
    ...serviceJobs(app),
    ...pluginJobs(app),
  ])

  const cleanup = opening.move()
  return {
    app,
    async serve({ graphiql } = {}) {
      const { role } = app.config
      const parts: AsyncDisposable[] = []
      cleanup.defer(() => shutDown(app, parts))
      warnOfLooseEnds(app)
      await app.feed.start()
      const api = role === 'worker' ? undefined : { ...apiOf(app), graphiql }
      const server = await listen(app, api, surveyOf(readers))
      parts.push(server)
      if (api) app.listeningUrl = server.url
      if (role !== 'api') {
        parts.push(runReaders(app, readers), runServices(app), courier.run(), runBacklog(app))
        parts.push(await app.jobs.work())
      }
      app.phase = 'serving'
      return server.url
    },
    [Symbol.asyncDispose]: () => cleanup.disposeAsync(),
  }
}
