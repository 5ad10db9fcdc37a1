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
import type { JobDefinition } from './job.ts'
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
  readonly title?: string
  /** One sentence that says what the plugin does. */
  readonly description?: string
  /** The plugin's own version, which is shown to admins. */
  readonly version?: string
  /**
   * The SDK versions that the plugin works with, as an npm range. A server whose SDK is too old for the range
   * refuses to start. A newer SDK is accepted, because new versions only add to it. The default is the minor
   * version of the SDK that declared the plugin and all later versions.
   */
  readonly sdk?: string

  /** The server applies the migrations at start, in this order. */
  readonly migrations?: readonly Migration[]
  readonly permissions?: readonly PermissionDefinition[]

  readonly filters?: readonly FilterDefinition[]
  readonly services?: readonly ServiceDefinition[]
  readonly userTypes?: readonly UserTypeDefinition[]
  readonly backends?: readonly BackendDefinition[]
  readonly extractors?: readonly ExtractorDefinition[]
  readonly sessionStores?: readonly SessionStoreDefinition[]

  readonly queries?: readonly QueryDefinition[]
  readonly pagedQueries?: readonly PagedQueryDefinition[]
  readonly mutations?: readonly MutationDefinition[]
  readonly subscriptions?: readonly SubscriptionDefinition[]
  readonly userFields?: readonly UserFieldDefinition[]
  readonly commands?: readonly CommandDefinition[]

  /** The path at which the plugin's `routes` are mounted. The default is `/<id>`. */
  readonly basePath?: string
  /** Pages and endpoints. */
  readonly routes?: readonly RouteDefinition[]
  /** Pages that the console draws. */
  readonly pages?: readonly PageDefinition[]
  /** Panels that the console draws on a user's page. */
  readonly userPanels?: readonly UserPanelDefinition[]
  /** Links in the console's menu. */
  readonly menuEntries?: readonly MenuEntryDefinition[]
  /**
   * Translations, keyed by language, such as `ru` or `pt-BR`, and then by the English text. The console uses
   * them for names, descriptions and the labels of forms. Use `context.translate` for any other text.
   */
  readonly translations?: Readonly<Record<string, Readonly<Record<string, string>>>>

  /** The kinds of event that the plugin emits. */
  readonly events?: readonly EventDefinition[]
  readonly handlers?: readonly HandlerDefinition[]
  readonly hooks?: Hooks
  readonly jobs?: readonly JobDefinition[]
  /** The APIs that other plugins can call through `context.use`. */
  readonly provides?: readonly ProvidedApi[]

  /**
   * Email addresses in this domain are placeholders. They receive no mail, and nobody can log in or register
   * with them.
   */
  readonly placeholderDomain?: string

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
