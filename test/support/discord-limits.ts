export interface Rates {
  /** Requests in each window of a bucket. */
  limit: number
  windowMs: number
  /** Requests in any second. */
  perSecond: number
}

export interface Answer {
  status: number
  headers?: Record<string, string>
  body?: unknown
}

/** Discord's rate limits. A bucket is named by its hash and its guild or channel, as in "kick 123". */
export function createFakeRateLimits(rates: Rates, now: () => number) {
  const windows = new Map<string, { left: number; endsAt: number }>()
  const blockedUntil = new Map<string, number>()
  let arrivals: number[] = []

  function buildHeaders(bucket: string) {
    const { left, endsAt } = windows.get(bucket)!
    return {
      'x-ratelimit-limit': String(rates.limit),
      'x-ratelimit-remaining': String(left),
      'x-ratelimit-reset': String(endsAt / 1000),
      'x-ratelimit-reset-after': String((endsAt - now()) / 1000),
      'x-ratelimit-bucket': bucket.split(' ')[0]!,
    }
  }

  /** Returns a 429 response, and refuses further requests for `ms`. */
  function block(bucket: string, ms: number, scope: 'user' | 'shared' | 'global'): Answer {
    const global = scope === 'global'
    blockedUntil.set(global ? scope : bucket, now() + ms)
    return {
      status: 429,
      headers: {
        ...(global ? { 'x-ratelimit-global': 'true' } : buildHeaders(bucket)),
        'x-ratelimit-scope': scope,
        'retry-after': String(Math.ceil(ms / 1000)),
      },
      body: { message: 'You are being rate limited.', retry_after: ms / 1000, global },
    }
  }

  /** Counts a request, and returns a 429 response if the request came too early. */
  function countRequest(bucket: string): Answer | undefined {
    const time = now()
    arrivals = [...arrivals.filter((each) => each > time - 1000), time]
    if ((windows.get(bucket)?.endsAt ?? 0) <= time)
      windows.set(bucket, { left: rates.limit, endsAt: time + rates.windowMs })
    const window = windows.get(bucket)!
    const waitFor = (key: string) => (blockedUntil.get(key) ?? 0) - time

    if (waitFor('global') > 0) return block(bucket, waitFor('global'), 'global')
    if (arrivals.length > rates.perSecond) return block(bucket, 1000, 'global')
    if (waitFor(bucket) > 0) return block(bucket, waitFor(bucket), 'shared')
    if (window.left === 0) return block(bucket, window.endsAt - time, 'user')
    window.left -= 1
    return undefined
  }

  return { countRequest, block, buildHeaders }
}
