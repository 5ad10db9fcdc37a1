import type { PluginContext } from './context.ts'

/** Who may call: anyone, or a logged-in user who meets every condition given. `{}` asks only for a login. */
export type Guard =
  | 'public'
  | {
      /** One of the server's, or of a plugin's as `<plugin id>.<permission id>`. */
      readonly permission?: string
      /** A session that began with one of these backends. An API token does not qualify. */
      readonly backends?: readonly string[]
      readonly verifiedEmail?: boolean
      readonly verifiedPhone?: boolean
      readonly mainCharacter?: boolean
    }

/** A permission that admins can grant, and guards can ask for. */
export interface PermissionDefinition {
  /** In lower snake case. Its full name is `<plugin id>.<id>`. */
  readonly id: string
  readonly description: string
}

/** Who is making a request. */
export interface Caller {
  readonly userId: string
  readonly username: string
  can(permission: string): boolean
}

/** What a resolver is handed beside its input. What it changes is recorded under the caller's name. */
export interface RequestContext extends PluginContext {
  /** Null for an anonymous caller, whom only a public guard lets through. */
  readonly caller: Caller | null
}
