/** Writes to the server's log, under the plugin's id. Never give it a secret. */
export interface Logger {
  debug(message: string, details?: object): void
  info(message: string, details?: object): void
  warn(message: string, details?: object): void
  error(message: string, details?: object): void
}

/**
 * Runs one statement in the plugin's own database schema. Values are sent as parameters, never as text.
 *
 * @example
 * const rows = await context.sql<{ user_id: string }>`SELECT user_id FROM vouches WHERE user_id = ANY(${ids})`
 */
export type Sql = <Row extends object = Record<string, unknown>>(
  text: TemplateStringsArray,
  ...values: unknown[]
) => Promise<Row[]>

/** What the server hands to every function of a plugin. */
export interface PluginContext {
  readonly log: Logger
  /** The server's clock. Use it in place of `new Date()`, so that tests can move time. */
  now(): Date
  readonly sql: Sql
}
