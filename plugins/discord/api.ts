import { ServiceError, z } from '@muster-auth/sdk'
import type { Gate, GateContext } from './gate.ts'
import type { Call, Reply } from './http.ts'

/** Too many refusals get the server's address blocked, so a bad token is tried this seldom. */
const BAD_TOKEN_PAUSE_MS = 60_000

export const CODES = {
  unknownMember: 10_007,
  unknownUser: 10_013,
  tooManyGuilds: 30_001,
  banned: 40_007,
  missingAccess: 50_001,
  missingPermissions: 50_013,
  badAccessToken: 50_025,
  invalidBody: 50_035,
} as const

export const snowflake = z.string().regex(/^\d+$/)

const problem = z.object({ code: z.number(), message: z.string(), error: z.string() }).partial().catch({})

/** Discord has answered, and not with success. */
export class DiscordError extends Error {
  readonly status: number
  /** One of Discord's numbers, or one of OAuth's words. */
  readonly code: number | string | undefined

  constructor({ status, body }: Reply) {
    const { code, message, error } = problem.parse(body)
    const reason = message ?? error
    super(`Discord answered HTTP ${status}${reason ? `: ${reason}` : ''}.`)
    this.status = status
    this.code = code ?? error
  }
}

export const hasCode = (error: unknown, ...codes: DiscordError['code'][]): boolean =>
  error instanceof DiscordError && codes.includes(error.code)

/** Whether Discord has refused the request itself, so that nothing was done. */
export const isRefused = (error: unknown): error is DiscordError =>
  error instanceof DiscordError && error.status >= 400 && error.status < 500

export interface Api {
  /** For a request whose answer is of no interest. */
  send(call: Call): Promise<unknown>
  read<Schema extends z.ZodType>(schema: Schema, call: Call): Promise<z.output<Schema>>
}

/** Discord for the length of one hook, which waits for rate limits during its first `patienceMs`. */
export function openApi(gate: Gate, context: GateContext, patienceMs: number): Api {
  const deadline = context.now().getTime() + patienceMs

  async function send(call: Call): Promise<unknown> {
    const reply = await gate(call, context, deadline)
    if (reply.status < 300) return reply.body
    if (reply.status === 401 && !call.authorization)
      throw ServiceError.retryAfter(BAD_TOKEN_PAUSE_MS, 'Discord does not accept the botToken.')
    throw new DiscordError(reply)
  }

  return {
    send,
    async read(schema, call) {
      const result = schema.safeParse(await send(call))
      if (result.success) return result.data
      throw new Error(`Discord's answer to ${call.method} ${call.path} cannot be read.`)
    },
  }
}
