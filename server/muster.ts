// Wires the features, the platform and the default plugins together.
import type { Plugin } from '@muster-auth/sdk'
import type { GraphQLSchema } from 'graphql'
import { characterData } from '../plugins/character-data/index.ts'
import { webConsole } from '../plugins/console/index.ts'
import { filters } from '../plugins/filters/index.ts'
import { skipEmail } from '../plugins/skip-email/index.ts'
import { watchlist } from '../plugins/watchlist/index.ts'
import { recordMutations } from './audit-log/mutations.ts'
import { parseConfig } from './config.ts'
import { features } from './features.ts'
import { collectDatabaseMetrics } from './monitoring/collect.ts'
import { openApp, type App, type AppOptions, type UnmigratedApp } from './platform/app.ts'
import { runLoops, type Loop } from './platform/background.ts'
import { finishAbandonedWork } from './platform/batched-work.ts'
import { openDatabase } from './platform/database/open.ts'
import { readerLoops, registerReaders } from './platform/events/readers.ts'
import type { Feature } from './platform/feature.ts'
import type { Api } from './platform/http/graphql.ts'
import { listen } from './platform/http/server.ts'
import { createJobs } from './platform/jobs.ts'
import { asNewDefault, listRenameWarnings } from './platform/plugins/give-way.ts'
import { choosePlugins } from './platform/plugins/host.ts'
import { shutDown } from './platform/shutdown.ts'
import { isTrial, TRIAL_NOTICE } from './platform/trial.ts'
import { createPluginContext } from './plugin-api/context/create-context.ts'
import { buildSchemaWithPlugins, type SchemaWithWarnings } from './plugin-api/graphql/build-schema.ts'
import { pluginRoutes } from './plugin-api/routes/serve.ts'
import { warnOfUndeclaredReferences } from './plugin-api/undeclared-references.ts'
import { reloadActor } from './sessions/actors.ts'
import { authenticate } from './sessions/authenticate.ts'
import { listCookieWarnings } from './sessions/cookie-warnings.ts'

const defaultPlugins = (): Plugin[] => [
  filters(),
  skipEmail(),
  webConsole(),
  asNewDefault(characterData()),
  asNewDefault(watchlist()),
]

/**
 * A bundled plugin that is not configured yet must still get its data from an import. So each has a form here with the
 * same id and migrations, and with only what its importers need. Load each with `await import()`.
 */
const loadImportOnlyPlugins = async (): Promise<readonly Plugin[]> => [
  (await import('../plugins/eve/import-only.ts')).importOnlyEve(),
]

/** What all features declare of one kind. */
const collect = <Item>(pick: (feature: Feature) => readonly Item[] | undefined): Item[] =>
  features.flatMap((feature) => pick(feature) ?? [])

/** The plugins that run with a configuration. */
export const pluginsFor = (config: unknown): Plugin[] => choosePlugins(defaultPlugins(), parseConfig(config))

export function createSchema(plugins: readonly Plugin[] = defaultPlugins()): SchemaWithWarnings {
  const parts = collect(({ schema }) => schema)
  const schema = buildSchemaWithPlugins(plugins, parts)
  recordMutations(schema)
  return schema
}

/** The parts that are slow to make. Muster's own tests replace them with versions that servers can share. */
export const FACTORIES = { defaultPlugins, loadImportOnlyPlugins, createSchema, openDatabase, createJobs }

export type Factories = typeof FACTORIES

const createApi = (app: App, schema: GraphQLSchema): Api => ({
  schema,
  authenticate,
  routes: collect(({ routes }) => routes?.(app)),
  pages: collect(({ pages }) => pages?.(app)),
  fallback: pluginRoutes(app, authenticate),
})

export interface Muster extends AsyncDisposable {
  readonly app: App
  /** Starts the API, the background work or both, as the role says, and returns the server's URL. */
  serve(options?: Pick<Api, 'graphiql'>): Promise<string>
}

async function beforeUpgrade(app: UnmigratedApp): Promise<void> {
  for (const feature of features) await feature.beforeUpgrade?.(app)
}

/** Connects, migrates and checks the settings against the plugins. It registers no reader, service or job. */
export async function openCheckedApp(
  options: AppOptions,
  cleanup: AsyncDisposableStack,
  factories = FACTORIES,
): Promise<App> {
  const config = parseConfig(options.config)
  const plugins = choosePlugins(factories.defaultPlugins(), config)
  const parts = { ...factories, config, plugins, createPluginContext, reloadActor, beforeUpgrade }
  const app = await openApp(options, parts, cleanup)
  for (const feature of features) feature.checkSettings?.(app)
  return app
}

/** Connects and migrates. A command works with the result as it is, and a server goes on to `serve`. */
export async function openMuster(options: AppOptions, factories = FACTORIES): Promise<Muster> {
  await using opening = new AsyncDisposableStack()
  const app = await openCheckedApp(options, opening, factories)
  const readers = collect((feature) => feature.readers?.(app))
  await registerReaders(app, readers)
  for (const feature of features) await feature.setUp?.(app)
  await app.jobs.register(collect(({ jobs }) => jobs?.(app)))

  const cleanup = opening.move()
  return {
    app,
    async serve({ graphiql } = {}) {
      const { role } = app.config
      const parts: AsyncDisposable[] = []
      cleanup.defer(() => shutDown(app, parts))
      warnOfUndeclaredReferences(app)
      for (const { setting, message } of await listCookieWarnings(app.config))
        app.log.warn(`${setting}: ${message}`)
      if (await isTrial(app.db)) app.log.warn(TRIAL_NOTICE)
      await app.feed.start()
      const schema = role === 'worker' ? undefined : factories.createSchema(app.plugins.all)
      for (const warning of [...listRenameWarnings(app.plugins.all), ...(schema?.warnings ?? [])])
        app.log.warn(warning)
      const api = schema && { ...createApi(app, schema), graphiql }
      const server = await listen(app, api, collectDatabaseMetrics)
      parts.push(server)
      if (api) app.listeningUrl = server.url
      if (role !== 'api') {
        const takeOver: Loop = (stop) =>
          finishAbandonedWork(
            app,
            collect(({ batchedWork }) => batchedWork),
            stop,
          )
        parts.push(
          runLoops([takeOver, ...readerLoops(app, readers), ...collect(({ loops }) => loops?.(app))]),
        )
        parts.push(await app.jobs.work())
      }
      app.phase = 'serving'
      return server.url
    },
    [Symbol.asyncDispose]: () => cleanup.disposeAsync(),
  }
}
