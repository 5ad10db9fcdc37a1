import type { FilterDefinition } from './filter.ts'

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
  readonly filters?: readonly FilterDefinition[]
  /** Applied at start, in this order. */
  readonly migrations?: readonly Migration[]
}

/** Declares a plugin. List the result under `plugins` in the server's configuration. */
export function definePlugin(plugin: Plugin): Plugin {
  return plugin
}
