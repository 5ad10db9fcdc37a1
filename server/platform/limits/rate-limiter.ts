// Counts each caller's requests, sockets and subscriptions in this process. The counts are in memory, so a request
// costs no database write.
import { once } from 'es-toolkit'
import type { Context } from '../graphql/context.ts'
import { addressToNetwork } from '../network.ts'
import { MINUTE, SECOND } from '../time.ts'
import { LimitError } from './errors.ts'
import type { Limits } from './settings.ts'

type Requester = Pick<Context, 'actor' | 'caller'>

/** Each method throws a `LimitError` when its limit is reached. */
export interface RateLimiter {
  /** Counts a request by its address, before anything is read. Each `purpose` is counted separately. */
  countAddress(address: string, purpose?: string): void
  /** Counts a request once its caller is known. */
  countCaller(requester: Requester): void
  /** Takes a slot for a socket or a subscription, and returns the function that releases it. */
  acquireSlot(kind: 'sockets' | 'subscriptions', requester: Requester): () => void
}

const requesterKey = ({ actor, caller }: Requester) => actor.userId ?? addressToNetwork(caller.address)

export function createRateLimiter(limits: Limits, now: () => Date): RateLimiter {
  const requests = new Map<string, number>()
  const slotsInUse = new Map<string, number>()
  let minute = 0

  function count(limit: 'requestsPerMinute' | 'addressRequestsPerMinute', key: string): void {
    const time = now().getTime()
    // All counts reset together, so the map never has more than one minute's callers.
    if (Math.floor(time / MINUTE) !== minute) {
      minute = Math.floor(time / MINUTE)
      requests.clear()
    }
    const requestCount = requests.get(key) ?? 0
    if (requestCount >= limits[limit]) {
      throw new LimitError(limits, limit, { retryAfter: Math.ceil((MINUTE - (time % MINUTE)) / SECOND) })
    }
    requests.set(key, requestCount + 1)
  }

  return {
    countAddress: (address, purpose = '') =>
      count('addressRequestsPerMinute', `address ${addressToNetwork(address)} ${purpose}`),
    countCaller: (requester) => count('requestsPerMinute', `caller ${requesterKey(requester)}`),
    acquireSlot(kind, requester) {
      const key = `${kind} ${requesterKey(requester)}`
      const countInUse = () => slotsInUse.get(key) ?? 0
      if (countInUse() >= limits[kind]) throw new LimitError(limits, kind)
      slotsInUse.set(key, countInUse() + 1)
      return once(() => {
        if (countInUse() > 1) slotsInUse.set(key, countInUse() - 1)
        else slotsInUse.delete(key)
      })
    },
  }
}
