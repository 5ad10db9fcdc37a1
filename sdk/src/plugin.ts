import type { ProvidedApi } from './api.ts'
import type { Awaitable } from './awaitable.ts'
import type { BackendDefinition } from './backend.ts'
import type { CommandDefinition } from './command.ts'
import type { PluginContext } from './context.ts'
import type { EventDefinition, HandlerDefinition } from './events.ts'
import type { ExtractorDefinition } from './extractor.ts'
import type { FilterDefinition } from './filter.ts'
import type {
  MutationDefinition,
  PagedQueryDefinition,
  QueryDefinition,
  SubscriptionDefinition,
  UserFieldDefinition,
} from './graphql.ts'
import type { PermissionDefinition } from './guard.ts'
import type { HealthCheck } from './health.ts'
import type { Hooks } from './hooks.ts'
import type { ImporterDefinition } from './importer.ts'
import type { JobDefinition } from './job.ts'
import type { LossDefinition } from './loss.ts'
import type { MenuEntryDefinition } from './menu.ts'
import type { PageDefinition, UserPanelDefinition } from './page.ts'
import type { RouteDefinition } from './route.ts'
import type { ServiceDefinition } from './service.ts'
import type { SessionStoreDefinition } from './session-store.ts'
import type { UserTypeDefinition } from './user-type.ts'
import { SDK_VERSION } from './version.ts'

/**
 * SQL that creates or changes the plugin's tables. It runs once, in a transaction, in the plugin's own
 * schema.
 */
export interface Migration {
  /**
   * The name is unique within the plugin. Never change a published migration. Add a new migration instead.
   */
  readonly name: string
  readonly sql: string
}

/** Everything that a plugin adds to the server. */
export interface Plugin {
  /**
   * The id is lower-case words joined by hyphens, with at most 40 characters. Stored data refers to it, so
   * never change it.
   */
  readonly id: string
  /** The name that admins see in the list of plugins. The default is the id. */
  readonly title?: string | undefined
  /** One sentence that says what the plugin does. */
  readonly description?: string | undefined
  /** The plugin's own version, which is shown to admins. */
  readonly version?: string | undefined
  /**
   * The SDK versions that the plugin works with, as an npm range. A server whose SDK is too old for the range
   * refuses to start. A newer SDK is accepted, because new versions only add to it. The default is the minor
   * version of the SDK that declared the plugin and all later versions.
   */
  readonly sdk?: string | undefined

  /** The server applies the migrations at start, in this order. */
  readonly migrations?: readonly Migration[] | undefined
  readonly permissions?: readonly PermissionDefinition[] | undefined

  readonly filters?: readonly FilterDefinition[] | undefined
  readonly services?: readonly ServiceDefinition[] | undefined
  readonly userTypes?: readonly UserTypeDefinition[] | undefined
  readonly backends?: readonly BackendDefinition[] | undefined
  readonly extractors?: readonly ExtractorDefinition[] | undefined
  readonly sessionStores?: readonly SessionStoreDefinition[] | undefined

  readonly queries?: readonly QueryDefinition[] | undefined
  readonly pagedQueries?: readonly PagedQueryDefinition[] | undefined
  readonly mutations?: readonly MutationDefinition[] | undefined
  readonly subscriptions?: readonly SubscriptionDefinition[] | undefined
  readonly userFields?: readonly UserFieldDefinition[] | undefined
  readonly commands?: readonly CommandDefinition[] | undefined

  /** The path at which the plugin's `routes` are mounted. The default is `/<id>`. */
  readonly basePath?: string | undefined
  /** Pages and endpoints. */
  readonly routes?: readonly RouteDefinition[] | undefined
  /** Pages that the console draws. */
  readonly pages?: readonly PageDefinition[] | undefined
  /** Panels that the console draws on a user's page. */
  readonly userPanels?: readonly UserPanelDefinition[] | undefined
  /** Links in the console's menu. */
  readonly menuEntries?: readonly MenuEntryDefinition[] | undefined
  /**
   * Translations, keyed by language, such as `ru` or `pt-BR`, and then by the English text. The console uses
   * them for names, descriptions and the labels of forms. Use `context.translate` for any other text.
   */
  readonly translations?: Readonly<Record<string, Readonly<Record<string, string>>>> | undefined

  /** The kinds of event that the plugin emits. */
  readonly events?: readonly EventDefinition[] | undefined
  readonly handlers?: readonly HandlerDefinition[] | undefined
  readonly hooks?: Hooks | undefined
  readonly jobs?: readonly JobDefinition[] | undefined
  /** The kinds of loss that the plugin lets the brake weigh. */
  readonly losses?: readonly LossDefinition[] | undefined
  /** The APIs that other plugins can call through `context.use`. */
  readonly provides?: readonly ProvidedApi[] | undefined
  /** What the plugin takes from the export of another system. */
  readonly importers?: readonly ImporterDefinition[] | undefined

  /**
   * Email addresses in this domain are placeholders. They receive no mail, and nobody can log in or register
   * with them.
   */
  readonly placeholderDomain?: string | undefined

  /**
   * Reports to admins the status of the things that the plugin depends on. If it throws or hangs, the plugin
   * is shown as unhealthy.
   */
  health?(context: PluginContext): Awaitable<readonly HealthCheck[]>
  /** Runs when the server or a command ends. Use it to close whatever the plugin has opened. */
  stop?(context: PluginContext): Awaitable<void>
}

/** Declares a plugin. List the result under `plugins` in the server's configuration. */
export function definePlugin(plugin: Plugin): Plugin {
  return { ...plugin, sdk: plugin.sdk ?? `>=${SDK_VERSION.split('.', 2).join('.')}` }
}
