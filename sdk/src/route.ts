import type { Awaitable } from './awaitable.ts'
import type { BehindGuard, ExactGuard, Guard, RequestContext } from './guard.ts'

/** The parameters in a route's path. For example, `/wiki/:space/*page` has `space` and `page`. */
export type RouteParams<Path extends string, Found extends string = never> = string extends Path
  ? Readonly<Record<string, string>>
  : Path extends `${string}/${':' | '*'}${infer Tail}`
    ? Tail extends `${infer Name}/${infer Rest}`
      ? RouteParams<`/${Rest}`, Found | Name>
      : RouteParams<'', Found | Tail>
    : { readonly [Name in Found]: string }

/** The HTTP methods that a route can accept. A route that accepts `GET` also accepts `HEAD`. */
export type RouteMethod = 'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE'

/** The context that a route receives with the request. */
export interface RouteContext<Params = RouteParams<string>> extends RequestContext {
  /** The decoded parameters from the path. They are untrusted input, like the rest of the request. */
  readonly params: Params
  /**
   * The language to pass to `translate`. It is the user's chosen language or the browser's language if the
   * plugin has translations for it, and `en` otherwise. It may include a region, as in `pt-BR`.
   */
  readonly language: string
}

/** A page or an endpoint. The server's own paths always take precedence over a plugin's routes. */
export interface RouteDefinition<Params = RouteParams<string>, Given extends Guard = Guard> {
  /** The name is lower-case words joined by hyphens. The route's full name is `<plugin id>.<name>`. */
  readonly name: string
  /**
   * The path, relative to the plugin's `basePath`. `:name` matches one segment, and a final `*name` matches
   * zero or more segments. If several routes match, a literal segment takes precedence over `:name`, and
   * `:name` takes precedence over `*name`.
   */
  readonly path: string
  /**
   * The default is `GET`, which must not change anything. The server refuses the other methods if the request
   * comes from a page of another site.
   */
  readonly methods?: readonly RouteMethod[] | undefined
  /**
   * A browser that does not meet the guard is redirected to a page where the user can meet it, and is then brought
   * back. Any other client gets 401 or 403. Without a guard, the server logs a warning, and the route requires a
   * logged-in user with a main character.
   */
  readonly guard?: ExactGuard<Given> | undefined
  /**
   * Where a browser logs in for this route, instead of the usual login page. It is a path on this server, such as
   * `/auth/eve/login`, or a URL. It gets the parameter `next`.
   */
  readonly loginUrl?: string | undefined
  /**
   * Handles a request. If it throws a `Refusal`, the response is 400 with the problems. Any other error is
   * logged, and the response is 500.
   */
  handle(request: Request, context: BehindGuard<RouteContext<Params>, Given>): Awaitable<Response>
}

/**
 * Declares a route, inferring its parameters from its path. List it in the plugin's `routes`.
 *
 * @example
 * const page = defineRoute({
 *   name: 'page',
 *   path: '/pages/:title',
 *   guard: {},
 *   handle: (request, { params, caller }) => Response.json({ title: params.title, reader: caller.username }),
 * })
 */
export function defineRoute<const Path extends string, Given extends Guard = Guard>(
  route: RouteDefinition<RouteParams<Path>, Given> & { readonly path: Path },
): RouteDefinition<RouteParams<Path>> {
  return route
}
