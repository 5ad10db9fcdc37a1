import type { App } from '../platform/app.ts'
import { hourly, tryThrottle, throttle } from '../platform/limits/throttle.ts'
import { addressToNetwork } from '../platform/network.ts'

/** Counts a request for a link against the network address that it came from and, if it names one, an account. */
export function throttleLinks(app: App, from: string, account?: string): Promise<void> {
  const { hourlyPerAccount, hourlyPerAddress } = app.config.accounts.links
  const perAccount = account ? [hourly(`links asked for ${account}`, hourlyPerAccount)] : []
  return throttle(app, hourly(`links asked from ${addressToNetwork(from)}`, hourlyPerAddress), ...perAccount)
}

/** One limit for all the names of an account. It is kept silently, since a refusal would show that they go together. */
export const mayBeSentLink = (app: App, account: string): Promise<boolean> =>
  tryThrottle(app, hourly(`links sent for ${account}`, app.config.accounts.links.hourlyPerAccount))
