import type { Guard, Plugin, RouteDefinition } from '@muster-auth/sdk'
import { intersection, sortBy, uniq } from 'es-toolkit'
import { SetupError } from '../errors.ts'
import {
  matchPattern,
  patternsOverlap,
  listParameterNames,
  parsePattern,
  decodeSegments,
  specificityKey,
  type PathPattern,
} from './paths.ts'

/** A plugin's route, with its defaults filled in. */
export interface MountedRoute {
  /** `<plugin id>.<its own name>` */
  readonly name: string
  readonly plugin: Plugin
  readonly definition: RouteDefinition
  readonly pattern: PathPattern
  readonly methods: readonly string[]
  readonly guard: Guard
}

export const DEFAULT_GUARD: Guard = { mainCharacter: true }

function mount(plugin: Plugin, definition: RouteDefinition): MountedRoute {
  const { path, methods = ['GET'], guard = DEFAULT_GUARD } = definition
  const name = `${plugin.id}.${definition.name}`
  const pattern = parsePattern(plugin.basePath ?? plugin.id, path)
  const parameters = listParameterNames(pattern)
  if (uniq(parameters).length < parameters.length) {
    throw new SetupError(`The route "${name}" has two parameters of one name.`)
  }
  const all = methods.includes('GET') ? [...methods, 'HEAD'] : methods
  return { name, plugin, definition, pattern, methods: all, guard }
}

/** One plugin's routes may overlap if their specificity or methods tell them apart. Two plugins' routes may not. */
const isConflict = (one: MountedRoute, other: MountedRoute): boolean =>
  patternsOverlap(one.pattern, other.pattern) &&
  (one.plugin !== other.plugin ||
    (specificityKey(one.pattern) === specificityKey(other.pattern) &&
      intersection(one.methods, other.methods).length > 0))

/** Returns all plugins' routes by full name, in the order in which to try them. A conflict stops the start. */
export function mountRoutes(plugins: readonly Plugin[]): Map<string, MountedRoute> {
  const routes = plugins.flatMap((plugin) => (plugin.routes ?? []).map((route) => mount(plugin, route)))
  const describe = ({ definition, plugin, pattern }: MountedRoute) =>
    `"${definition.name}" of the plugin "${plugin.id}" (/${pattern.join('/')})`
  for (const [index, route] of routes.entries()) {
    const conflicting = routes.slice(0, index).find((other) => isConflict(route, other))
    if (conflicting)
      throw new SetupError(`The route ${describe(route)} clashes with ${describe(conflicting)}.`)
  }
  const ordered = sortBy(routes, [({ pattern }) => specificityKey(pattern)])
  return new Map(ordered.map((route) => [route.name, route]))
}

export interface RouteMatch {
  readonly route: MountedRoute
  readonly params: Readonly<Record<string, string>>
}

/**
 * Finds the routes that match a request's target, the best first. All belong to the plugin with the best match, so
 * that no other plugin answers in its place.
 */
export function matchRoutes(routes: ReadonlyMap<string, MountedRoute>, target: string): RouteMatch[] {
  const segments = target.startsWith('/') && decodeSegments(target.split('?', 1)[0] ?? '')
  if (!segments) return []
  const matches = [...routes.values()].flatMap((route) => {
    const params = matchPattern(route.pattern, segments)
    return params ? { route, params } : []
  })
  return matches.filter(({ route }) => route.plugin === matches[0]?.route.plugin)
}
