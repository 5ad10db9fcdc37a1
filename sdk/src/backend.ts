import type { z } from 'zod'
import type { Awaitable } from './awaitable.ts'
import type { PluginContext } from './context.ts'
import type { Character, Json, LinkedIdentity } from './facts.ts'
import type { User } from './users.ts'

/**
 * What a backend reports about a person. If an optional field is omitted, the account keeps its current
 * value.
 */
export interface Identity {
  /**
   * The backend's own id for the person. It must never be reassigned to another person, as a name or an email
   * address can be.
   */
  readonly externalId: string
  /** The username for a new account. If it is taken or not allowed, the server chooses a similar name. */
  readonly username: string
  /**
   * The server treats this address as verified. Omit it if people can enter any address that they like. With
   * `ownsEmails`, an empty or invalid address removes the account's address.
   */
  readonly email?: string | undefined
  /** An empty string clears the field, as it does `lastName` and `language`. */
  readonly firstName?: string | undefined
  readonly lastName?: string | undefined
  readonly language?: string | undefined
  /** Overrides the backend's `createUsers` for this login. */
  readonly createUser?: boolean | undefined
  /**
   * False refuses the login and deactivates the user. True reactivates the user only if this backend
   * deactivated them.
   */
  readonly isActive?: boolean | undefined
  readonly isStaff?: boolean | undefined
  readonly isSuperuser?: boolean | undefined
  /**
   * The names of all the groups that the user should be in. Groups that do not exist are created, and belong
   * to this backend. The user joins and leaves only groups that belong to this backend or are listed in its
   * `adoptsGroups`.
   */
  readonly groups?: readonly string[] | undefined
  /**
   * The backend's own ids for the groups in `groups`. With an id, a group keeps its permissions when it is
   * renamed, and never passes to another group of the same name. An entry counts only while its name is in
   * `groups`. Several entries may have the same name.
   */
  readonly groupDetails?:
    | readonly {
        readonly name: string
        /** It must never be reassigned to another group. */
        readonly externalId: string
        /**
         * A name that tells the group apart, such as "Leads (ops)". Give it if, and only if, the backend has
         * another group of the same name, whether or not this person is in that group.
         */
        readonly distinctName?: string | undefined
        /**
         * True if the operator has said that an existing group of this name means this group, and false if
         * they have said that it means another. Without it, a name that is ambiguous opens no existing group.
         */
        readonly isChosen?: boolean | undefined
      }[]
    | undefined
  /**
   * Data to store with the identity. Filters (`needs: ['identities']`), plugins, the user and admins can read
   * it, so it must not contain secrets.
   */
  readonly attributes?: Readonly<Record<string, Json>> | undefined
  /**
   * An EVE character that the person has just proved to own. The same character with the same owner hash
   * always opens the same account. With a different owner hash, the character is removed from its old account
   * and gives no access to that account.
   *
   * The character takes the place of a linked identity, so `attributes` are not stored and `getUser` is never
   * called.
   */
  readonly character?: (Character & { readonly ownerHash: string }) | undefined
}

/** The details of the HTTP request that a backend can see. */
export interface RequestDetails {
  /**
   * The caller's network address. Behind a proxy, it is correct only if the setting `trustProxy` is correct.
   */
  readonly address: string
  readonly headers: Headers
}

/** The context that a backend's functions receive. */
export interface BackendContext extends PluginContext {
  /** The login request. It is null outside a login, for example during a sync. */
  readonly request: RequestDetails | null
  /**
   * Checks a password against an argon2 or Django hash. If the hash is missing or unusable, it takes the same
   * time and returns false.
   */
  readonly verifyPassword: (hash: string | undefined, password: string) => Promise<boolean>
}

/**
 * One login through another site. The server creates these values, binds them to the browser and verifies
 * them.
 */
export interface RedirectFlow {
  /** The URL to which the other site must send the browser back, with a GET request. */
  readonly callbackUrl: string
  /** The other site must return this value in the query parameter `state`. */
  readonly state: string
  /**
   * A secret of 32 random bytes in base64url, for example for a PKCE verifier. It is the same in `begin` and
   * `complete`, and is never shown to the browser.
   */
  readonly secret: string
  /** What a plugin has passed to `session.beginLink`. Any plugin can do that, so check its shape. */
  readonly data?: Json | undefined
}

/**
 * A way to log in. Its functions return null if the backend does not recognize the person or the credentials,
 * and throw if the backend cannot answer right now.
 *
 * A thrown `Refusal` ends the login and shows its code and message, so throw a `Refusal` only after the
 * person has proved who they are. To report an outage in your own words, throw a `Refusal` whose `cause` is
 * the error. The throttle does not count an outage, so never answer a wrong password with one.
 */
export interface BackendDefinition<Credentials extends z.ZodObject = z.ZodObject> {
  /**
   * The id is lower-case words joined by hyphens, and is unique across the server. Identities are stored
   * under it.
   */
  readonly id: string
  /** The name on the login page. By default, it is derived from the id. */
  readonly title?: string | undefined
  /**
   * The schema of the credentials that the backend accepts. The backend is not called for credentials that do
   * not match. The `login` mutation and HTTP Basic provide `identifier` and `password`. For any schema, the
   * server counts failed logins per account by the key `identifier`.
   */
  readonly credentials?: Credentials | undefined
  /** Returns the identity that the credentials belong to. Declare it together with `credentials`. */
  authenticate?(credentials: z.output<Credentials>, context: BackendContext): Awaitable<Identity | null>
  /** A login through another site. It starts at `/auth/<id>/login`. */
  readonly redirect?: {
    /**
     * Further paths at which the browser may come back, such as `/sso/callback`. The first is put in `callbackUrl`.
     * `/auth/<id>/callback` always works.
     */
    readonly callbackPaths?: readonly string[] | undefined
    /** Returns the URL to send the browser to. */
    begin(flow: RedirectFlow, context: BackendContext): Awaitable<string | URL>
    /**
     * Returns the identity when the browser comes back with `parameters`. The server has already checked
     * `state`.
     */
    complete(
      parameters: URLSearchParams,
      flow: RedirectFlow,
      context: BackendContext,
    ): Awaitable<Identity | null>
  }
  /**
   * Looks an identity up again, on `syncSchedule` and on request. Return null if the person no longer exists,
   * which deactivates the user.
   */
  getUser?(identity: LinkedIdentity, context: BackendContext): Awaitable<Identity | null>
  /** Looks a person up by name, so that an admin can create their account before they log in. */
  findUser?(username: string, context: BackendContext): Awaitable<Identity | null>
  /**
   * Runs after a login or the linking of an identity has succeeded. `identity` is the same object that the
   * backend returned. If it throws, the error is only logged.
   */
  afterLogin?(
    login: { user: User; identity: Identity; isNew: boolean },
    context: BackendContext,
  ): Awaitable<void>
  /**
   * Runs instead of `afterLogin` if the identity did not open an account. Use it to release anything that you
   * kept for the login.
   */
  afterRefusal?(identity: Identity, context: BackendContext): Awaitable<void>

  /**
   * Lets a new identity open an existing account that has the same username or the same verified email
   * address. It never opens a superuser's account.
   */
  readonly linkExisting?: 'username' | 'email' | undefined
  /** Whether the server creates an account for an identity that has none. The default is true. */
  readonly createUsers?: boolean | undefined
  /**
   * Whether every login updates the account's names and email address, not only the first. The default is
   * true.
   */
  readonly updateUsers?: boolean | undefined
  /**
   * Whether the backend is the authority on its users' email addresses. An empty `email` then removes the
   * account's address. If an identity has the address of another of the backend's users, the server calls
   * `getUser` for that user, and moves the address if they no longer have it.
   */
  readonly ownsEmails?: boolean | undefined
  /** Set it to receive empty passwords. By default, the server refuses them without calling the backend. */
  readonly permitEmptyPassword?: boolean | undefined
  /**
   * Makes the server keep the `password` of a successful login as the account's own, unless the user or an admin
   * has set one. The person can then still log in after this backend has shut them out.
   */
  readonly storesPassword?: boolean | undefined
  /**
   * Tells dashboards that this backend's identities have a `character`, so that they offer the backend for
   * adding a character.
   */
  readonly provesCharacters?: boolean | undefined
  /**
   * Refuses a login with an alt or a removed character, with the code `not_main_character`. A user without a main can
   * log in with any character on their account. Adding a character is not a login.
   */
  readonly mainCharacterOnly?: boolean | undefined
  /** The names of existing groups whose members the operator allows this backend to manage. */
  readonly adoptsGroups?: readonly string[] | undefined
  /**
   * Return false to stop the backend from changing the members of a group that it has created or adopted. For
   * a group with an id, `name` is the name that the backend last reported.
   */
  managesGroup?(name: string): boolean
  /** A cron expression that says when the server calls `getUser` for all of this backend's identities. */
  readonly syncSchedule?: string | undefined
  /** How long each call may take. By default, the server's setting applies. */
  readonly timeoutMs?: number | undefined
}

/**
 * Declares a backend. List it in the plugin's `backends`.
 *
 * @example
 * const badge = defineBackend({
 *   id: 'badge',
 *   credentials: z.object({ identifier: z.string(), password: z.string() }),
 *   async authenticate({ identifier, password }, { signal }) {
 *     const holder = await checkBadge(identifier, password, signal)
 *     return holder ? { externalId: holder.number, username: holder.name } : null
 *   },
 * })
 */
export function defineBackend<Credentials extends z.ZodObject>(
  backend: BackendDefinition<Credentials>,
): BackendDefinition<Credentials> {
  return backend
}
