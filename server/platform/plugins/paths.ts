/** A route's whole path, in segments: literals, `:name`, and perhaps a last `*name`. */
export type PathPattern = readonly string[]

const LITERAL = String.raw`/(?!\.\.?(?:/|$))[\w.~-]+`

export const BASE_PATH = new RegExp(`^(?:/|(?:${LITERAL})+)$`)
export const CALLBACK_PATH = new RegExp(`^(?:${LITERAL})+/?$`)
export const ROUTE_PATH = new RegExp(String.raw`^(?:/|(?=/)(?:${LITERAL}|/:\w+)*(?:/\*\w+)?)$`)

export const parsePattern = (...paths: string[]): PathPattern => paths.join('/').split('/').filter(Boolean)

const isRest = (segment: string | undefined) => segment?.startsWith('*') ?? false
const isVariable = (segment: string) => segment.startsWith(':') || isRest(segment)

export const listParameterNames = (pattern: PathPattern): string[] =>
  pattern.filter(isVariable).map((segment) => segment.slice(1))

/** Returns a key that sorts as text. When two patterns match a path, the more specific has the smaller key. */
export const specificityKey = (pattern: PathPattern): string =>
  pattern.map((segment) => (isRest(segment) ? 'c' : isVariable(segment) ? 'b' : 'a')).join('')

/**
 * Whether some path matches both patterns. A pattern with `*name` is a fallback, so it does not overlap a more
 * specific pattern.
 */
export const patternsOverlap = (one: PathPattern, other: PathPattern): boolean =>
  one.length === other.length &&
  isRest(one.at(-1)) === isRest(other.at(-1)) &&
  one.every((segment, index) => {
    const opposite = other[index] ?? ''
    return segment === opposite || isVariable(segment) || isVariable(opposite)
  })

/** Decodes the segments of a URL's path, or returns undefined if the path is malformed. */
export function decodeSegments(pathname: string): string[] | undefined {
  try {
    const segments = parsePattern(pathname).map((segment) => decodeURIComponent(segment))
    // NUL and `..` are refused, because a handler may use a parameter in a file name or a query.
    return segments.some((segment) => /\0|(^|[/\\])\.\.([/\\]|$)/.test(segment)) ? undefined : segments
  } catch {
    return undefined
  }
}

/** Returns the parameters if the segments match the pattern. */
export function matchPattern(
  pattern: PathPattern,
  segments: readonly string[],
): Record<string, string> | undefined {
  const params: Record<string, string> = {}
  for (const [index, expected] of pattern.entries()) {
    if (isRest(expected)) return { ...params, [expected.slice(1)]: segments.slice(index).join('/') }
    const given = segments[index]
    if (given === undefined) return undefined
    if (isVariable(expected)) params[expected.slice(1)] = given
    else if (expected !== given) return undefined
  }
  return pattern.length === segments.length ? params : undefined
}

/** Builds the path that matches the pattern with these parameters. */
export function fillPattern(
  pattern: PathPattern,
  params: Readonly<Record<string, string | undefined>>,
): string {
  const segments = pattern.flatMap((segment) => {
    if (!isVariable(segment)) return segment
    const name = segment.slice(1)
    const value = params[name]
    if (value === undefined) throw new Error(`The parameter "${name}" is missing`)
    const parts = isRest(segment) ? parsePattern(value) : [value]
    // A browser would resolve an empty segment, `.` or `..`, and go to a different path.
    if (parts.some((part) => /^\.{0,2}$/.test(part))) {
      throw new Error(`The parameter "${name}" cannot be "${value}"`)
    }
    return parts.map((part) => encodeURIComponent(part))
  })
  return `/${segments.join('/')}`
}
