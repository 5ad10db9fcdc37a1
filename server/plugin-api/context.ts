import type { Logger, Sql } from '@muster-auth/sdk'
import pg from 'pg'
import type { CreatePluginContext } from '../platform/app.ts'
import type { Db } from '../platform/database/client.ts'
import { pluginSchemaName } from '../platform/plugins/host.ts'
import { rowId } from '../platform/validation.ts'
import { jobNameOf } from './background.ts'
import { charactersFor, organizationsFor } from './characters.ts'
import { pluginEventType } from './event-types.ts'
import { scopeOf, type Scope } from './scope.ts'
import { translatorFor } from './translations.ts'
import { urlsFor } from './urls.ts'
import { usersFor } from './users.ts'

function loggerFor({ getApp, pluginId }: Scope): Logger {
  const writer = (level: keyof Logger) => (message: string, details?: object) =>
    getApp().log[level]({ ...details, plugin: pluginId }, message)
  return { debug: writer('debug'), info: writer('info'), warn: writer('warn'), error: writer('error') }
}

function sqlFor({ getApp, pluginId }: Scope): Sql {
  return <Row extends object>(parts: TemplateStringsArray, ...values: unknown[]) => {
    const text = parts.reduce((statement, part, index) => `${statement}$${index}${part}`)
    async function run(tx: Db): Promise<Row[]> {
      // Queued together, so that no statement of the server's runs in the plugin's schema.
      const [, rows] = await Promise.all([
        tx.query(`SET LOCAL search_path = ${pg.escapeIdentifier(pluginSchemaName(pluginId))}`),
        tx.query<Row>(text, values),
        tx.query('SET LOCAL search_path = DEFAULT'),
      ])
      return rows
    }
    const change = getApp().currentChange()
    return change ? run(change) : getApp().db.transaction(run)
  }
}

/** Data that does not survive JSON, such as a date, must fail its sender now and not its receiver for ever. */
const asStored = (data: unknown): unknown => JSON.parse(JSON.stringify(data))

export const createPluginContext: CreatePluginContext = (getApp, plugin, occasion = {}) => {
  const scope = scopeOf(getApp, plugin.id, occasion)
  const purpose = `plugin ${plugin.id}`
  const undeclared = (what: string) => new Error(`The plugin "${plugin.id}" does not list the ${what}`)

  return {
    log: loggerFor({ ...scope, getApp }),
    signal: occasion.deadline ?? new AbortController().signal,
    now: () => getApp().now(),
    sql: sqlFor(scope),
    users: usersFor(scope),
    characters: charactersFor(scope),
    organizations: organizationsFor(scope),
    urlFor: urlsFor(getApp, plugin, occasion.site),
    translate: translatorFor(plugin),
    secrets: {
      seal: (text) => getApp().vault.seal(purpose, text),
      open: (sealed) => getApp().vault.open(purpose, sealed),
    },

    async emit(event, userId, data) {
      if (!plugin.events?.some(({ name }) => name === event.name)) throw undeclared(`event "${event.name}"`)
      if (rowId(userId) < 0) throw new Error(`"${userId}" is not the id of a user`)
      event.data.parse(asStored(data))
      await scope.change(async (change) =>
        change.emit({ type: pluginEventType(event), userId: rowId(userId), data }),
      )
    },

    async enqueue(job, data) {
      if (!plugin.jobs?.some(({ id }) => id === job.id)) throw undeclared(`job "${job.id}"`)
      job.data?.parse(asStored(data))
      await getApp().jobs.enqueue(scope.db(), jobNameOf(plugin.id, job.id), data)
    },

    transaction: (work) => scope.change((change) => change.attempt(work)),
  }
}
