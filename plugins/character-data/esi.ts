// Asks ESI through the plugin `eve`, and checks what comes back.
import { eveApi, z, type EsiRequest, type PluginContext } from '@muster-auth/sdk'
import { addTime, DAY_MS, getEarliest, getLatest, MINUTE_MS } from './time.ts'

export type Failure =
  | { readonly status: 'no_token' }
  | { readonly status: 'refused'; readonly httpStatus: number }
  /** It has `expiresAt` if ESI has answered, but with nonsense. */
  | { readonly status: 'unavailable'; readonly retryAt: Date; readonly expiresAt?: Date | undefined }

export type Reply<Data> =
  | {
      readonly status: 'ok'
      readonly data: Data
      readonly etag?: string | undefined
      readonly expiresAt: Date
    }
  | { readonly status: 'unchanged'; readonly expiresAt: Date }
  | Failure

export const esiId = z.int().positive()

/** Storage has 31 bits for the id of a type. */
export const esiTypeId = z.int32().positive()

export const esiTime = z.iso.datetime({ offset: true })

/** PostgreSQL can store neither the character 0 nor half of a surrogate pair. */
export const esiText = z.string().transform((text) => text.toWellFormed().replaceAll('\0', '').trim())

export const rejectAnswer = ({ expiresAt }: { expiresAt: Date }): Failure => ({
  status: 'unavailable',
  retryAt: expiresAt,
  expiresAt,
})

/** Sends a request. An answer that does not fit the schema counts as an outage. */
export async function askEsi<Data>(
  context: PluginContext,
  request: EsiRequest,
  schema: z.ZodType<Data>,
): Promise<Reply<Data>> {
  const { now, log, signal } = context
  // The server has logged the error under the plugin that threw it.
  const response = await context
    .use(eveApi)
    ?.request(request)
    .catch(() => undefined)
  const soonest = addTime(now(), MINUTE_MS)
  if (!response || response.status === 'unavailable') {
    signal.throwIfAborted()
    return { status: 'unavailable', retryAt: getLatest(response?.retryAt ?? soonest, soonest) }
  }
  if (response.status === 'no_token' || response.status === 'refused') return response

  // No route is cached for more than a day, so a later time is a mistake that would stop all fetching.
  const expiresAt = getEarliest(getLatest(response.expiresAt, soonest), addTime(now(), DAY_MS))
  if (response.status === 'unchanged') return { status: 'unchanged', expiresAt }
  const result = schema.safeParse(response.data)
  if (result.success) return { status: 'ok', data: result.data, etag: response.etag, expiresAt }
  log.warn('An answer from ESI could not be read', { path: request.path, issue: result.error.issues[0] })
  return rejectAnswer({ expiresAt })
}
