import type { App } from '../platform/app.ts'
import { hourly, tryThrottle, throttle } from '../platform/limits/throttle.ts'
import { addressToNetwork } from '../platform/network.ts'

/** Counts a request for a link against the network address that it came from and, if it names one, an account. */
export function throttleLinkRequest(app: App, networkAddress: string, accountKey?: string): Promise<void> {
  const { hourlyPerAccount, hourlyPerAddress } = app.config.accounts.links
  const perAccount = accountKey ? [hourly(`links asked for ${accountKey}`, hourlyPerAccount)] : []
  return throttle(
    app,
    hourly(`links asked from ${addressToNetwork(networkAddress)}`, hourlyPerAddress),
    ...perAccount,
  )
}

/** One limit for all the names of an account. It is kept silently, since a refusal would show that they go together. */
export const tryThrottleLinkDelivery = (app: App, accountKey: string): Promise<boolean> =>
  tryThrottle(app, hourly(`links sent for ${accountKey}`, app.config.accounts.links.hourlyPerAccount))
