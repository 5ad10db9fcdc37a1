import { ServiceError, z } from '@muster-auth/sdk'
import type { ApiRequest, ApiResponse } from './http.ts'
import type { QueueContext, RequestQueue } from './request-queue.ts'

/** Discord blocks an IP address that it refuses too often, so the service pauses after a bad token. */
const BAD_TOKEN_PAUSE_MS = 60_000

export const ERROR_CODES = {
  unknownChannel: 10_003,
  unknownMember: 10_007,
  unknownUser: 10_013,
  botQuarantined: 20_026,
  tooManyGuilds: 30_001,
  openingMessagesTooFast: 40_003,
  messagesDisabled: 40_004,
  banned: 40_007,
  missingAccess: 50_001,
  cannotMessageUser: 50_007,
  missingPermissions: 50_013,
  badAccessToken: 50_025,
  invalidBody: 50_035,
  noMutualGuilds: 50_278,
  twoFactorRequired: 60_003,
} as const

export const TWO_FACTOR_PROBLEM =
  'The server requires two-factor authentication for moderation. The bot can neither kick nor change roles until its owner turns that on for their own Discord account.'

export const snowflake = z.string().regex(/^\d+$/)

const errorBodySchema = z
  .object({ code: z.number(), message: z.string(), error: z.string() })
  .partial()
  .catch({})

/** Discord responded with a status other than success. */
export class DiscordError extends Error {
  readonly status: number
  /** This is a number for an error of Discord's API, and a string for an OAuth error. */
  readonly code: number | string | undefined

  constructor({ status, body }: ApiResponse) {
    const { code, message, error } = errorBodySchema.parse(body)
    const reason = message ?? error
    const description = `Discord answered HTTP ${status}${reason ? `: ${reason}` : ''}.`
    super(code === ERROR_CODES.twoFactorRequired ? TWO_FACTOR_PROBLEM : description)
    this.status = status
    this.code = code ?? error
  }
}

export const hasErrorCode = (error: unknown, ...codes: DiscordError['code'][]): boolean =>
  error instanceof DiscordError && codes.includes(error.code)

/** Whether Discord refused the request with a 4xx status, which means that the request had no effect. */
export const isClientError = (error: unknown): error is DiscordError =>
  error instanceof DiscordError && error.status >= 400 && error.status < 500

export interface DiscordClient {
  /** Sends a request and returns the response body unchecked. */
  request(request: ApiRequest): Promise<unknown>
  /** Sends a request and parses the response body with `schema`. */
  requestJson<Schema extends z.ZodType>(schema: Schema, request: ApiRequest): Promise<z.output<Schema>>
}

/** Creates the client for one call of a hook. It waits for rate limits only during its first `maxWaitMs`. */
export function createClient(queue: RequestQueue, context: QueueContext, maxWaitMs: number): DiscordClient {
  const deadline = context.now().getTime() + maxWaitMs

  async function sendOrThrow(request: ApiRequest): Promise<unknown> {
    const response = await queue.send(request, context, deadline)
    if (response.status < 300) return response.body
    if (response.status === 401 && !request.authorization)
      throw ServiceError.retryAfter(BAD_TOKEN_PAUSE_MS, 'Discord does not accept the botToken.')
    throw new DiscordError(response)
  }

  return {
    request: sendOrThrow,
    async requestJson(schema, request) {
      const result = schema.safeParse(await sendOrThrow(request))
      if (result.success) return result.data
      throw new Error(`Discord's answer to ${request.method} ${request.path} cannot be read.`)
    },
  }
}
