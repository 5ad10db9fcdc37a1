import type { PluginContext } from './context.ts'

/** Names a set of functions that one plugin offers to others. Two definitions with the same id are the same API. */
export interface ApiDefinition<Api extends object = object> {
  /** The id is lower-case words joined by hyphens. */
  readonly id: string
  /** This member only carries the type, and is never set. */
  readonly type?: Api | undefined
}

/** A plugin's implementation of an API. */
export interface ProvidedApi {
  /** The id of the API. */
  readonly id: string
  /** Returns the API's functions. The server calls it anew for each call of a function. */
  create(context: PluginContext): object
}

/**
 * Declares an API, whose members must all be async functions. Export the result, so that other plugins can pass
 * it to `context.use`.
 *
 * @example
 * export const rosterApi = defineApi<{ getRank(userId: string): Promise<string | undefined> }>('roster')
 */
export function defineApi<Api extends object & Record<keyof Api, (...args: never[]) => Promise<unknown>>>(
  id: string,
): ApiDefinition<Api> {
  return { id }
}

/**
 * Implements an API. List the result in the plugin's `provides`. `create` runs for each call, with the providing
 * plugin's own context, so keep anything that must outlast a call outside it.
 */
export function provideApi<Api extends object>(
  api: ApiDefinition<Api>,
  create: (context: PluginContext) => NoInfer<Api>,
): ProvidedApi {
  return { id: api.id, create }
}
