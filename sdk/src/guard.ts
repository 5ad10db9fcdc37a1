import type { PluginContext } from './context.ts'
import type { SessionControl } from './login.ts'

/**
 * Decides who has access. `'public'` allows anyone. An object allows a logged-in user who meets all of its
 * conditions, so `{}` requires only a login.
 */
export type Guard =
  | 'public'
  | {
      /**
       * Requires a permission of the server, or a plugin's permission written as
       * `<plugin id>.<permission id>`.
       */
      readonly permission?: string | undefined
      /** Requires a session that began with one of these backends. An API token does not qualify. */
      readonly backends?: readonly string[] | undefined
      readonly verifiedEmail?: boolean | undefined
      readonly verifiedPhone?: boolean | undefined
      readonly mainCharacter?: boolean | undefined
    }

/** A permission that admins can grant and that guards can require. */
export interface PermissionDefinition {
  /** The id is in lower snake case. The permission's full name is `<plugin id>.<id>`. */
  readonly id: string
  readonly description: string
  /** Marks a permission that gives power over other people. If many users would gain it at once, an admin must approve. */
  readonly isAdmin?: boolean | undefined
}

/** The user who is making a request. */
export interface Caller {
  readonly userId: string
  readonly username: string
  can(permission: string): boolean
}

/**
 * The context that a resolver receives with its input. Changes made through it are recorded under the
 * caller's name.
 */
export interface RequestContext extends PluginContext {
  /** The caller is null for an anonymous request, which only a public guard allows. */
  readonly caller: Caller | null
  readonly session: SessionControl
}

/** A context whose `caller` is known to be there, unless the guard may be public. */
export type BehindGuard<Context, Given extends Guard> = Given extends 'public'
  ? Context
  : Context & { readonly caller: Caller }

/** A guard whose exact type is inferred. A misspelt condition still does not compile. */
export type ExactGuard<Given extends Guard> = Given &
  (Given extends object ? Record<Exclude<keyof Given, keyof Exclude<Guard, 'public'>>, never> : unknown)
