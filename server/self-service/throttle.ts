import type { App } from '../platform/app.ts'
import { hourly, tryThrottle, throttle } from '../platform/limits/throttle.ts'
import { addressToNetwork } from '../platform/network.ts'

/** Counts a request for a link against the caller's network and, if `accountKey` is given, against that account. */
export function throttleLinkRequest(app: App, networkAddress: string, accountKey?: string): Promise<void> {
  const { hourlyPerAccount, hourlyPerAddress } = app.config.accounts.links
  const perAccount = accountKey ? [hourly(`links asked for ${accountKey}`, hourlyPerAccount)] : []
  return throttle(
    app,
    hourly(`links asked from ${addressToNetwork(networkAddress)}`, hourlyPerAddress),
    ...perAccount,
  )
}

/**
 * Counts a link against a limit that all identifiers of an account share. Past the limit this returns false instead of
 * refusing, because a refusal would reveal that the identifiers belong to one account.
 */
export const tryThrottleLinkDelivery = (app: App, accountKey: string): Promise<boolean> =>
  tryThrottle(app, hourly(`links sent for ${accountKey}`, app.config.accounts.links.hourlyPerAccount))
