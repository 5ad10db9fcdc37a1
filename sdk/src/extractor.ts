import type { Awaitable } from './awaitable.ts'
import type { RequestDetails } from './backend.ts'
import type { PluginContext } from './context.ts'

/**
 * What an extractor found: either the secret of an API token, or credentials for the backends. Credentials
 * are checked and throttled in the same way as a login.
 */
export type Extracted =
  | { readonly token: string }
  | {
      readonly credentials: object
      /** The id of the only backend to try. */
      readonly backendId?: string | undefined
      /** @deprecated Use `backendId`. */
      readonly backend?: string | undefined
    }

/**
 * Finds credentials in a request. The server uses the first extractor that finds credentials, even if those
 * credentials are wrong, unless the setting `tryNextExtractor` is on.
 */
export interface ExtractorDefinition {
  /**
   * The id is lower-case words joined by hyphens. The setting `extractors` refers to it as
   * `<plugin id>.<id>`.
   */
  readonly id: string
  /**
   * Returns the credentials, or undefined if the request has none. It is not called for requests from pages
   * of other sites. If it throws, the request fails.
   */
  extract(request: RequestDetails, context: PluginContext): Awaitable<Extracted | undefined>
}

/** Declares an extractor. List it in the plugin's `extractors`. */
export function defineExtractor(extractor: ExtractorDefinition): ExtractorDefinition {
  return extractor
}
