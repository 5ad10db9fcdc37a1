import { GraphQLError } from 'graphql'
import type { Problem } from '../errors.ts'
import type { Limits } from './settings.ts'

/**
 * The code, HTTP status and message for each limit. A whole error must fit the 123 bytes of a WebSocket's close
 * reason.
 */
const LIMIT_ERRORS = {
  bodyBytes: ['body_too_large', 413, 'The request has too many bytes'],
  queryTokens: ['query_too_long', 400, 'The query has too many tokens'],
  queryDepth: ['query_too_deep', 400, 'The query is nested too deeply'],
  valueDepth: ['value_too_deep', 400, 'A variable or an argument is nested too deeply'],
  queryAliases: ['too_many_aliases', 400, 'The query has too many aliases'],
  aliasLength: ['too_long', 400, 'An alias has too many characters'],
  queryCost: ['query_too_costly', 400, 'The cost of the query is too high'],
  argumentBytes: ['arguments_too_large', 400, 'The uses of all arguments have too many bytes'],
  expensiveFields: ['too_many_expensive_fields', 400, 'The query has too many expensive fields'],
  searchLength: ['too_long', 400, 'The search term has too many characters'],
  textLength: ['too_long', 400, 'A text has too many characters'],
  listLength: ['too_many_items', 400, 'A list has too many items'],
  pageSize: ['invalid_page_size', 400, '"first" or "last" asks for too large a page'],
  attemptsPerRequest: [
    'too_many_attempts',
    400,
    'A mutation that checks a password or sends a link is repeated',
  ],
  sockets: ['too_many_sockets', 429, 'Too many sockets and event streams are open'],
  subscriptions: ['too_many_subscriptions', 429, 'Too many subscriptions are open'],
  requestsPerMinute: ['rate_limited', 429, 'Too many requests this minute'],
  addressRequestsPerMinute: ['rate_limited', 429, 'Too many requests from this address'],
  expressionDepth: ['expression_too_deep', 400, 'Expressions would be nested too deeply'],
  expressionTerms: ['too_many_terms', 400, 'The expression has too many terms'],
  expressionSize: [
    'expression_too_large',
    400,
    'An expression would have too many terms, nested ones included',
  ],
  passwordLength: ['too_long', 400, 'The password has too many characters'],
} as const satisfies Record<keyof Limits, unknown>

/** Builds the problem for an exceeded limit. The message names the limit's value and its setting. */
export function limitProblem(limits: Limits, name: keyof Limits, field?: string): Problem {
  const [code, , what] = LIMIT_ERRORS[name]
  return { field, code, message: `${what}: the limit is ${limits[name]} (limits.${name}).` }
}

/** Refuses a whole request. GraphQL sends the error as it is, and other transports read the parts that they need. */
export class LimitError extends GraphQLError {
  readonly problem: Problem
  readonly status: number
  readonly headers: Record<string, string>

  constructor(limits: Limits, name: keyof Limits, details: { actual?: number; retryAfter?: number } = {}) {
    const problem = limitProblem(limits, name)
    const [code, status] = LIMIT_ERRORS[name]
    const headers: Record<string, string> = details.retryAfter
      ? { 'retry-after': `${details.retryAfter}` }
      : {}
    // `spec` makes the status 200 for clients that accept only application/json, as with any invalid query.
    const http = { status, headers, spec: status === 400 }
    const extensions = { code, setting: `limits.${name}`, limit: limits[name], ...details, http }
    super(problem.message, { extensions })
    this.problem = problem
    this.status = status
    this.headers = headers
  }

  /** The code and the message, for places that have room for only one line. */
  get summary(): string {
    return `${this.problem.code}: ${this.message}`
  }
}
