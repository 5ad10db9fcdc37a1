import type { z } from 'zod'
import type { ApiDefinition } from './api.ts'
import type { Characters, Organizations } from './characters.ts'
import type { EventDefinition } from './events.ts'
import type { NamedEntity } from './facts.ts'
import type { FilterDefinition } from './filter.ts'
import type { EnqueueOptions, JobDefinition } from './job.ts'
import type { LossDefinition } from './loss.ts'
import type { PageDefinition } from './page.ts'
import type { RouteDefinition, RouteParams } from './route.ts'
import type { Users } from './users.ts'

/** Writes to the server's log, under the plugin's id. Never log a secret. */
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

/** Encrypts data that the plugin must store and read back. Each plugin has its own key. */
export interface Secrets {
  seal(text: string): string
  /**
   * Decrypts the result of `seal`. Returns undefined if the value was altered or the server's key has
   * changed.
   */
  open(sealed: string): string | undefined
}

/** The context that the server passes to every function of a plugin. */
export interface PluginContext {
  readonly log: Logger
  /**
   * Returns the server's current time. Use it instead of `new Date()`, so that tests can control the time.
   */
  readonly now: () => Date
  /**
   * Aborts when the server has stopped waiting for this call. Pass it to `fetch`, and send no more requests
   * after it has aborted. The server then cancels the statements and transactions of the call that are still
   * running.
   */
  readonly signal: AbortSignal
  /**
   * Whether Muster is in trial mode, beside the system that it is to replace. The plugin must then change nothing
   * outside Muster and send no message, and must not make up for that later. Reads and logins go on. The server calls
   * no hook that writes to a service or sends a link, but jobs, handlers, routes and mutations have to ask.
   */
  readonly isTrial: () => Promise<boolean>
  readonly sql: Sql
  readonly secrets: Secrets
  readonly users: Users
  readonly characters: Characters
  readonly organizations: Organizations
  /** Lists all groups by name, including those that members cannot see. `users.list` finds their members. */
  readonly groups: { list(): Promise<NamedEntity[]> }
  /** Lists all states, with the highest priority first. */
  readonly states: { list(): Promise<NamedEntity[]> }
  readonly filters: {
    /**
     * Lists the settings of the filters of one of the plugin's own kinds that a smart group uses, directly or through an
     * expression. A smart group that is switched off counts too.
     */
    listInUse<Config extends z.ZodType>(
      kind: Pick<FilterDefinition<Config>, 'id' | 'config'>,
    ): Promise<z.output<Config>[]>
  }
  /** Applies the losses of one of the plugin's own kinds that are due, unless the brake holds them. */
  readonly applyLosses: (loss: LossDefinition) => Promise<void>
  /** Records one of the plugin's own events. */
  readonly emit: <Data extends z.ZodObject>(
    event: EventDefinition<Data>,
    userId: string,
    data: z.input<Data>,
  ) => Promise<void>
  /** Queues one of the plugin's own jobs to run in the background. */
  readonly enqueue: <Data extends z.ZodObject>(
    job: JobDefinition<Data>,
    data: z.input<Data>,
    options?: EnqueueOptions,
  ) => Promise<void>
  /**
   * Returns the API that a plugin provides, or undefined if none does. `pluginId` chooses among several providers,
   * and the default is the first. A call joins the current transaction, and may take a minute.
   */
  readonly use: <Api extends object>(api: ApiDefinition<Api>, pluginId?: string) => Api | undefined
  /** Like `use`, but returns the API of every plugin that provides it, by plugin id. */
  readonly useAll: <Api extends object>(api: ApiDefinition<Api>) => Map<string, Api>
  /**
   * Returns the absolute URL of a route. Pass one of the plugin's own routes, or the name of any plugin's
   * route as `<plugin id>.<name>`. Outside a request, the URL starts with the server's `publicUrl`.
   * It also takes one of the plugin's own pages, with its input.
   */
  readonly urlFor: (<Params extends object = RouteParams<string>>(
    route: RouteDefinition<Params> | string,
    ...params: string extends keyof Params
      ? [params?: NoInfer<Params>]
      : keyof Params extends never
        ? []
        : [params: NoInfer<Params>]
  ) => string) &
    (<Input extends z.ZodObject>(page: PageDefinition<Input>, input?: z.input<Input>) => string)
  /**
   * Translates an English text with the plugin's `translations`, and fills in each `{name}` from `values`. A
   * text without a translation stays in English.
   */
  readonly translate: (
    language: string,
    text: string,
    values?: Readonly<Record<string, string | number>>,
  ) => string
  /**
   * Runs `work` in a transaction, so that everything it does through a context commits together or not at
   * all. Every other change in the server waits for it, so keep it short and do not use the network.
   *
   * It is rolled back and rejects after 10 seconds, unless the server's settings or `timeoutMs` give another
   * limit. No transaction can take longer than the server allows for its own changes, by default a minute.
   */
  readonly transaction: <Result>(
    work: () => Promise<Result>,
    options?: { readonly timeoutMs?: number | undefined },
  ) => Promise<Result>
}
