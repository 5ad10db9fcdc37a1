import type { BackendDefinition } from './backend.ts'
import type { CommandDefinition } from './command.ts'
import type { PluginContext } from './context.ts'
import type { EventDefinition, HandlerDefinition } from './events.ts'
import type { ExtractorDefinition } from './extractor.ts'
import type { FilterDefinition } from './filter.ts'
import type {
  MutationDefinition,
  QueryDefinition,
  SubscriptionDefinition,
  UserFieldDefinition,
} from './graphql.ts'
import type { PermissionDefinition } from './guard.ts'
import type { HealthCheck } from './health.ts'
import type { Hooks } from './hooks.ts'
import type { JobDefinition } from './job.ts'
import type { ServiceDefinition } from './service.ts'
import type { SessionStoreDefinition } from './session-store.ts'
import type { UserTypeDefinition } from './user-type.ts'

/** A step that shapes the plugin's tables. It runs once, in a transaction, in the plugin's own schema. */
export interface Migration {
  /** Unique within the plugin. Never change a migration that has been published: add another. */
  readonly name: string
  readonly sql: string
}

/** Everything that a plugin adds to the server. */
export interface Plugin {
  /** Lower-case words joined by hyphens, at most 40 characters. Stored data refers to it: never change it. */
  readonly id: string
  /** Applied at start, in this order. */
  readonly migrations?: readonly Migration[]
  readonly permissions?: readonly PermissionDefinition[]

  readonly filters?: readonly FilterDefinition[]
  readonly services?: readonly ServiceDefinition[]
  readonly userTypes?: readonly UserTypeDefinition[]
  readonly backends?: readonly BackendDefinition[]
  readonly extractors?: readonly ExtractorDefinition[]
  readonly sessionStores?: readonly SessionStoreDefinition[]

  readonly queries?: readonly QueryDefinition[]
  readonly mutations?: readonly MutationDefinition[]
  readonly subscriptions?: readonly SubscriptionDefinition[]
  readonly userFields?: readonly UserFieldDefinition[]
  readonly commands?: readonly CommandDefinition[]

  /** The kinds of event that it emits. */
  readonly events?: readonly EventDefinition[]
  readonly handlers?: readonly HandlerDefinition[]
  readonly hooks?: Hooks
  readonly jobs?: readonly JobDefinition[]

  /** Addresses in this domain stand in for real ones: they get no mail, and nobody logs in or registers with one. */
  readonly placeholderDomain?: string

  /** Tells admins how the things that it depends on are doing. If it throws or hangs, it is shown as unhealthy. */
  health?(context: PluginContext): readonly HealthCheck[] | Promise<readonly HealthCheck[]>
  /** Called when the server or a command ends, to close what the plugin has opened. */
  stop?(context: PluginContext): void | Promise<void>
}

/** Declares a plugin. List the result under `plugins` in the server's configuration. */
export function definePlugin(plugin: Plugin): Plugin {
  return plugin
}
