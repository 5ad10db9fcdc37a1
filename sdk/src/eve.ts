import { defineApi, type ApiDefinition } from './api.ts'

/** The scopes that a member has granted for a character. */
export interface EveGrant {
  /** The scopes of all the character's tokens that are not known to be dead. An outage of EVE removes none. */
  readonly scopes: readonly string[]
}

/** A request to EVE's API, ESI. */
export interface EsiRequest {
  /** The path with its query, such as `/characters/2112000001/skills`. It has no `page`. */
  readonly path: string
  /** A request with a body is a POST. */
  readonly body?: readonly (string | number)[] | undefined
  /** Sends a token of this character that has this scope. */
  readonly token?: { readonly characterId: string; readonly scope: string } | undefined
  /** The `etag` of the last response to the same request. */
  readonly etag?: string | undefined
}

/** What came of a request to ESI. Store `expiresAt` or `retryAt`, and do not repeat the request before that time. */
export type EsiResponse =
  /** `data` is the parsed JSON, which you should check. The pages of a list are joined. */
  | {
      readonly status: 'ok'
      readonly data: unknown
      readonly etag?: string | undefined
      readonly expiresAt: Date
    }
  | { readonly status: 'unchanged'; readonly expiresAt: Date }
  /** ESI answered 400, 403 or 404. Refusals count towards its error limit, so do not repeat the request soon. */
  | { readonly status: 'refused'; readonly httpStatus: number; readonly message: string }
  /** The member has not granted the scope, or has taken it back. */
  | { readonly status: 'no_token' }
  /** EVE is down, a limit is reached, or the token cannot be used just now. This says nothing about the member. */
  | { readonly status: 'unavailable'; readonly message: string; readonly retryAt: Date }

/** What the plugin `eve` offers to other plugins. Only `getGrants` may be called in a transaction. */
export interface EveApi {
  /** Returns the grants by character id. A character without a token is omitted. */
  getGrants(characterIds: readonly string[]): Promise<Map<string, EveGrant>>
  /**
   * Returns an access token that is valid for at least a minute, or undefined if the scope is not granted. It throws
   * `RetryAfter` if EVE cannot give one now. Prefer `request`, which keeps to ESI's limits.
   */
  getAccessToken(characterId: string, scope: string): Promise<string | undefined>
  /** Sends a request within the limits that all plugins and servers share. */
  request(request: EsiRequest): Promise<EsiResponse>
}

/** Tokens of characters, and a client for ESI. Pass it to `context.use`. */
export const eveApi: ApiDefinition<EveApi> = defineApi<EveApi>('eve')

/** A scope that a plugin asks members to grant. */
export interface EveScopeRequest {
  /** ESI's name for it, such as `esi-skills.read_skills.v1`. */
  readonly scope: string
  /** Tells members why it is needed. */
  readonly reason: string
  /** True if only volunteers are asked for it, because a few tokens are enough. */
  readonly isOptional?: boolean | undefined
}

/** What a plugin that needs scopes tells the plugin `eve`, and what it is told. */
export interface EveConsumerApi {
  /** Lists the scopes that the plugin needs now, with reasons in this language. */
  listScopeRequests(language: string): Promise<EveScopeRequest[]>
  /**
   * Runs when characters gain or lose scopes, inside the transaction that changes them. It gets the new grants by
   * character id. A character that has lost its last token has no scopes.
   */
  handleGrantChanges(grants: ReadonlyMap<string, EveGrant>): Promise<void>
}

/** Implement this with `provideApi` to have members asked for scopes. */
export const eveConsumerApi: ApiDefinition<EveConsumerApi> = defineApi<EveConsumerApi>('eve-consumer')
