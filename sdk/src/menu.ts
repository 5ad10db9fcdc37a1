import type { Guard } from './guard.ts'
import type { RouteDefinition } from './route.ts'

/** A link in the menu of the console, and of any dashboard. */
export interface MenuEntryDefinition {
  /** The id is lower-case words joined by hyphens. In the API, the entry's id is `<plugin id>.<id>`. */
  readonly id: string
  /** The link's text, in English. It is translated with the plugin's `translations`. */
  readonly title: string
  /** The link's target: one of the plugin's routes that has no parameters, or an http or https URL. */
  readonly to: RouteDefinition | string
  /**
   * Decides who sees the entry. By default, an entry for a route uses the route's guard, and an entry for a
   * URL is shown to every logged-in user.
   */
  readonly guard?: Guard | undefined
  /** Entries with a lower number come first. The default is 100. */
  readonly order?: number | undefined
}

/** Declares a menu entry. List it in the plugin's `menuEntries`. */
export function defineMenuEntry(entry: MenuEntryDefinition): MenuEntryDefinition {
  return entry
}
