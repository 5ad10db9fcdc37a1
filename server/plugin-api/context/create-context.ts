import type { Logger, Sql } from '@muster-auth/sdk'
import pg from 'pg'
import { findLoss } from '../../brake/loss-kinds.ts'
import { applyLosses } from '../../brake/losses.ts'
import { listFiltersInUse } from '../../filter-engine/dependencies.ts'
import type { Db } from '../../platform/database/client.ts'
import type { CreatePluginContext } from '../../platform/plugins/calls.ts'
import { findOwnEvent } from '../../platform/plugins/give-way.ts'
import { pluginSchemaName } from '../../platform/plugins/host.ts'
import { isTrial } from '../../platform/trial.ts'
import { rowId } from '../../platform/validation.ts'
import { formatPluginJobName, parseEnqueueOptions } from '../background.ts'
import { toPluginEventType } from '../event-types.ts'
import { createTranslator } from '../translations.ts'
import { findApis } from './apis.ts'
import { createCharactersApi, createOrganizationsApi } from './characters.ts'
import { createPluginRuntime, type PluginRuntime } from './runtime.ts'
import { createUrlBuilder } from './urls.ts'
import { createUsersApi } from './users.ts'

function createLogger({ getApp, pluginId }: PluginRuntime): Logger {
  const createWriter = (level: keyof Logger) => (message: string, details?: object) =>
    getApp().log[level]({ ...details, plugin: pluginId }, message)
  return {
    debug: createWriter('debug'),
    info: createWriter('info'),
    warn: createWriter('warn'),
    error: createWriter('error'),
  }
}

function createSqlTag({ getApp, withDb, pluginId }: PluginRuntime): Sql {
  return <Row extends object>(parts: TemplateStringsArray, ...values: unknown[]) => {
    const text = parts.reduce((statement, part, index) => `${statement}$${index}${part}`)
    async function run(tx: Db): Promise<Row[]> {
      // The three statements are queued together, so that none of the server's statements runs in the plugin's schema.
      const [, rows] = await Promise.all([
        // Unless pg_temp comes last, a temporary table of the server would hide a plugin's table of the same name.
        tx.query(`SET LOCAL search_path = ${pg.escapeIdentifier(pluginSchemaName(pluginId))}, pg_temp`),
        tx.query<Row>(text, values),
        tx.query('SET LOCAL search_path = DEFAULT'),
      ])
      return rows
    }
    return withDb((db) => (getApp().currentChange() ? run(db) : getApp().db.transaction(run)))
  }
}

/**
 * Returns data as it will be read back from storage. Data that JSON cannot represent, such as a date, must fail
 * for the sender now. Otherwise it would fail for the receiver on every attempt.
 */
const roundTripJson = (data: unknown): unknown => JSON.parse(JSON.stringify(data))

export const createPluginContext: CreatePluginContext = (getApp, call) => {
  const { plugin } = call
  const runtime = createPluginRuntime(getApp, call)
  const purpose = `plugin ${plugin.id}`
  const createUndeclaredError = (what: string) =>
    new Error(`The plugin "${plugin.id}" does not list the ${what}`)

  return {
    log: createLogger(runtime),
    signal: call.signal,
    now: () => getApp().now(),
    isTrial: () => runtime.withDb(isTrial),
    sql: createSqlTag(runtime),
    users: {
      ...createUsersApi(runtime),
      ...(call.ignoresReports && { reportChange: async () => undefined }),
    },
    characters: createCharactersApi(runtime),
    organizations: createOrganizationsApi(runtime),
    groups: {
      list: () => runtime.withDb((db) => db.query('SELECT id::text, name FROM groups ORDER BY name')),
    },
    states: {
      list: () =>
        runtime.withDb((db) => db.query('SELECT id::text, name FROM states ORDER BY priority DESC')),
    },
    filters: {
      async listInUse({ id, config }) {
        const filters = await runtime.withDb((db) => listFiltersInUse(db, getApp().plugins))
        return filters
          .filter(({ kind, problems }) => kind === `${plugin.id}.${id}` && problems.length === 0)
          .map((filter) => config.parse(filter.config))
      },
    },
    urlFor: createUrlBuilder(getApp, plugin, call.request),
    translate: createTranslator(plugin),
    secrets: {
      seal: (text) => getApp().vault.encrypt(purpose, text),
      open: (sealed) => getApp().vault.decrypt(purpose, sealed),
    },

    async emit(event, userId, data) {
      const declared = findOwnEvent(plugin, event.name)
      if (!declared) throw createUndeclaredError(`event "${event.name}"`)
      if (rowId(userId) < 0) throw new Error(`"${userId}" is not the id of a user`)
      event.data.parse(roundTripJson(data))
      await runtime.change(async (change) =>
        change.emit({ type: toPluginEventType(declared), userId: rowId(userId), data }),
      )
    },

    async enqueue(job, data, given) {
      if (!plugin.jobs?.some(({ id }) => id === job.id)) throw createUndeclaredError(`job "${job.id}"`)
      job.data?.parse(roundTripJson(data))
      const options = parseEnqueueOptions(job.id, given)
      await runtime.withDb((db) =>
        getApp().jobs.enqueue(db, formatPluginJobName(plugin.id, job.id), data, options),
      )
    },

    async applyLosses({ id }) {
      const loss = findLoss(getApp(), `${plugin.id}.${id}`)
      if (!loss) throw createUndeclaredError(`loss "${id}"`)
      await runtime.change((change) => change.attempt(() => applyLosses(change, loss)))
    },

    use(api, pluginId) {
      const apis = findApis(getApp(), call, api)
      return pluginId === undefined ? apis.values().next().value : apis.get(pluginId)
    },
    useAll: (api) => findApis(getApp(), call, api),

    async transaction(work, options = {}) {
      const { pluginTransactionMs, changeMs } = getApp().config.timeouts
      const { timeoutMs = pluginTransactionMs } = options
      if (!(timeoutMs >= 1)) throw new RangeError('The timeoutMs of a transaction must be at least 1')
      const limitMs = Math.min(Math.ceil(timeoutMs), changeMs)
      return runtime.changeAsCaller((change) => change.attempt(() => call.enter(work)), limitMs)
    },
  }
}
