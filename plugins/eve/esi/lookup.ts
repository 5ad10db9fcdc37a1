// The plugin's own requests for public data. Their answers are checked, and are cached in the table `responses`.
import type { z } from '@muster-auth/sdk'
import type { EveContext } from '../context.ts'
import { OutageError } from '../outage.ts'
import { requestEsi } from './request.ts'

interface Lookup<Data> {
  readonly path: string
  /** A request with a body is a POST. */
  readonly body?: readonly (string | number)[]
  readonly schema: z.ZodType<Data>
  /** How long to cache a response that has no `Expires` header. Without it, caching is left to the caller. */
  readonly cacheMs?: number
}

/** A result without `data` means that ESI refused an id in the request. */
type LookupResult<Data> = { data: Data; expiresAt: Date } | { data?: undefined; refusal: string }

function parseData<Data>({ path, schema }: Lookup<Data>, data: unknown): Data {
  const result = schema.safeParse(data)
  if (result.success) return result.data
  throw new OutageError(`ESI's answer to ${path} could not be read.`, { cause: result.error })
}

/** Throws an `OutageError` unless ESI returns data that fits the schema, or refuses an id. */
export async function lookUp<Data>(context: EveContext, lookup: Lookup<Data>): Promise<LookupResult<Data>> {
  const { sql, now } = context
  const { path, body, cacheMs } = lookup
  const key = JSON.stringify([path, body])
  const [cached] = cacheMs
    ? await sql<{ data: unknown; etag: string | null; expiresAt: Date }>`
        SELECT body::json AS data, etag, expires_at AS "expiresAt" FROM responses WHERE request = ${key}`
    : []
  if (cached && cached.expiresAt > now())
    return { data: parseData(lookup, cached.data), expiresAt: cached.expiresAt }

  const answer = await requestEsi(context, { path, body, etag: cached?.etag ?? undefined }, cacheMs)
  if (answer.status === 'refused') {
    // Public data is forbidden only if ESI has shut this server out, which says nothing about the ids.
    if (answer.httpStatus === 403) throw new OutageError(`ESI answered 403 to ${path}.`)
    return { refusal: answer.message }
  }
  const { expiresAt } = answer
  const current = answer.status === 'ok' ? answer : cached
  const data = parseData(lookup, current?.data)
  if (cacheMs) {
    await sql`
      INSERT INTO responses VALUES (${key}, ${JSON.stringify(current?.data)}, ${current?.etag}, ${expiresAt})
      ON CONFLICT (request) DO UPDATE
      SET body = excluded.body, etag = excluded.etag, expires_at = excluded.expires_at`
  }
  return { data, expiresAt }
}
