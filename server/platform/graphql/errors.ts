import type { Awaitable, Plugin } from '@muster-auth/sdk'
import { omit } from 'es-toolkit'
import { GraphQLError, type GraphQLFormattedError } from 'graphql'
import { errorMessage, Refusal } from '../errors.ts'
import type { Log } from '../log.ts'

function rootCause(error: unknown): unknown {
  return error instanceof GraphQLError && error.originalError ? rootCause(error.originalError) : error
}

/** Whether an error that is not yet masked is the server's own fault. */
export function isInternalError(error: unknown): boolean {
  const cause = rootCause(error)
  return !(cause instanceof GraphQLError || cause instanceof Refusal)
}

/** Carries the id of a plugin from its resolver to the log. */
class PluginResolverError extends Error {
  readonly plugin: string

  constructor(plugin: string, cause: unknown) {
    super(errorMessage(cause), { cause })
    this.plugin = plugin
  }
}

/** Runs a plugin's resolver, so that an unexpected error is logged under the plugin's id. */
export async function attributeErrorsTo<Result>(
  { id }: Plugin,
  resolve: () => Awaitable<Result>,
): Promise<Result> {
  try {
    return await resolve()
  } catch (error) {
    throw isInternalError(error) ? new PluginResolverError(id, error) : error
  }
}

/** Lets expected errors through with their code. Any other error is logged, and the caller sees no details. */
export function maskError(error: unknown, log: Log): GraphQLError {
  const cause = rootCause(error)
  if (error instanceof GraphQLError && cause instanceof GraphQLError) return error

  const location = error instanceof GraphQLError ? { nodes: error.nodes, path: error.path } : {}
  const expectedError = (code: string | undefined, message: string) =>
    new GraphQLError(message, { ...location, extensions: { code } })

  if (cause instanceof Refusal) return expectedError(cause.problems[0]?.code, cause.message)
  if (errorMessage(cause).includes('invalid byte sequence for encoding "UTF8": 0x00')) {
    return expectedError('invalid', 'Text must not hold the character U+0000.')
  }
  const logFields =
    cause instanceof PluginResolverError ? { err: cause.cause, plugin: cause.plugin } : { err: cause }
  log.error({ ...logFields, path: location.path }, 'A request failed')
  return new GraphQLError('Something went wrong in the server. Its log has the details.', {
    ...location,
    extensions: { code: 'internal_error', unexpected: true },
  })
}

/** Removes the extensions that tell Yoga the HTTP status, which mean nothing within a stream. */
export function withoutStatus(error: GraphQLError): GraphQLFormattedError {
  const { extensions = {}, ...rest } = error.toJSON()
  const kept = omit(extensions, ['http', 'unexpected'])
  return Object.keys(kept).length > 0 ? { ...rest, extensions: kept } : rest
}
