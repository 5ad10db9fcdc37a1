import { once } from 'node:events'
import { createServer } from 'node:net'
import ipaddr from 'ipaddr.js'
import type { Config } from '../platform/config.ts'
import { errorMessage } from '../platform/errors.ts'
import { listCookieWarnings } from '../sessions/cookie-warnings.ts'
import { failureFinding, okFinding, warningFinding, type DoctorFinding } from './finding.ts'

function isLoopback(host: string): boolean {
  const bare = host.replaceAll(/^\[|]$/g, '')
  return bare === 'localhost' || (ipaddr.isValid(bare) && ipaddr.process(bare).range() === 'loopback')
}

/** Listens on any free port, because a running server may be using the configured port. */
async function checkHost({ host }: Config): Promise<DoctorFinding> {
  const server = createServer().listen(0, host)
  try {
    await once(server, 'listening')
    return okFinding(
      'host',
      isLoopback(host) ? `Only this machine can reach ${host}.` : `Muster can listen on ${host}.`,
    )
  } catch (error) {
    return failureFinding(
      'host',
      `Cannot listen on ${host} (${errorMessage(error)}). Name an address of this machine.`,
    )
  } finally {
    server.close()
  }
}

function checkPublicUrl({ host, publicUrl, trustProxy }: Config): DoctorFinding {
  const subject = 'publicUrl'
  if (!publicUrl) {
    return isLoopback(host) && trustProxy.length === 0
      ? okFinding(subject, 'It is not set, so links lead to this machine.')
      : warningFinding(
          subject,
          `It is not set, so links and logins lead to ${host}. Set it to the address that users open.`,
        )
  }
  const { protocol, hostname, origin } = new URL(publicUrl)
  return protocol === 'https:' || isLoopback(hostname)
    ? okFinding(subject, `Users open ${origin}.`)
    : warningFinding(subject, `Passwords travel to ${origin} unencrypted. Put a proxy with HTTPS in front.`)
}

function checkTrustProxy({ host, publicUrl, trustProxy }: Config): DoctorFinding {
  const subject = 'trustProxy'
  if (trustProxy.some(([, bits]) => bits === 0)) {
    const message = "It trusts everyone, so callers can forge their address. List only the proxy's own."
    return (isLoopback(host) ? warningFinding : failureFinding)(subject, message)
  }
  if (trustProxy.length > 0)
    return okFinding(subject, 'Forwarded addresses count only from the listed proxies.')
  // Muster does not serve TLS itself, so an https URL means that there is a proxy.
  return publicUrl?.startsWith('https:')
    ? warningFinding(
        subject,
        "An https publicUrl means a proxy, so all users share one address and its limits. List the proxy's address.",
      )
    : okFinding(subject, 'No proxy is trusted.')
}

export const checkAddresses = async (config: Config): Promise<DoctorFinding[]> => [
  await checkHost(config),
  checkPublicUrl(config),
  checkTrustProxy(config),
  ...(await listCookieWarnings(config)).map(({ setting, message }) =>
    warningFinding('cookies', `${setting}: ${message}`),
  ),
]
