import type { Logger, PluginContext, Sql } from '@muster-auth/sdk'
import pg from 'pg'
import type { Database } from '../database/client.ts'
import type { Log } from '../log.ts'

export const schemaOf = (pluginId: string): string => `plugin_${pluginId.replaceAll('-', '_')}`

export function createPluginContext(
  pluginId: string,
  db: Database,
  log: Log,
  now: () => Date,
): PluginContext {
  const child = log.child({ plugin: pluginId })
  const writer =
    (level: keyof Logger) =>
    (message: string, details: object = {}) =>
      child[level](details, message)

  const sql: Sql = <Row extends object>(text: TemplateStringsArray, ...values: unknown[]) =>
    db.transaction(async (tx) => {
      await tx.query(`SET LOCAL search_path = ${pg.escapeIdentifier(schemaOf(pluginId))}`)
      return tx.query<Row>(
        text.reduce((statement, part, index) => `${statement}$${index}${part}`),
        values,
      )
    })

  return {
    log: { debug: writer('debug'), info: writer('info'), warn: writer('warn'), error: writer('error') },
    now,
    sql,
  }
}
