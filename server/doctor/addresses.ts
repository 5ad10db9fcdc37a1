import { once } from 'node:events'
import { createServer } from 'node:net'
import ipaddr from 'ipaddr.js'
import type { Config } from '../platform/config.ts'
import { errorMessage } from '../platform/errors.ts'
import { fail, ok, warn, type Finding } from './finding.ts'

function isLoopback(host: string): boolean {
  const bare = host.replaceAll(/^\[|]$/g, '')
  return bare === 'localhost' || (ipaddr.isValid(bare) && ipaddr.process(bare).range() === 'loopback')
}

/** On any free port, since a running server has the configured one. */
async function checkHost({ host }: Config): Promise<Finding> {
  const server = createServer().listen(0, host)
  try {
    await once(server, 'listening')
    return ok(
      'host',
      isLoopback(host) ? `Only this machine can reach ${host}.` : `Muster can listen on ${host}.`,
    )
  } catch (error) {
    return fail('host', `Cannot listen on ${host} (${errorMessage(error)}). Name an address of this machine.`)
  } finally {
    server.close()
  }
}

function checkPublicUrl({ host, publicUrl, trustProxy }: Config): Finding {
  const subject = 'publicUrl'
  if (!publicUrl) {
    return isLoopback(host) && trustProxy.length === 0
      ? ok(subject, 'It is not set, so links lead to this machine.')
      : warn(
          subject,
          `It is not set, so links and logins lead to ${host}. Set it to the address that users open.`,
        )
  }
  const { protocol, hostname, origin } = new URL(publicUrl)
  return protocol === 'https:' || isLoopback(hostname)
    ? ok(subject, `Users open ${origin}.`)
    : warn(subject, `Passwords travel to ${origin} unencrypted. Put a proxy with HTTPS in front.`)
}

function checkTrustProxy({ host, publicUrl, trustProxy }: Config): Finding {
  const subject = 'trustProxy'
  if (trustProxy.some(([, bits]) => bits === 0)) {
    const message = "It trusts everyone, so callers can forge their address. List only the proxy's own."
    return (isLoopback(host) ? warn : fail)(subject, message)
  }
  if (trustProxy.length > 0) return ok(subject, 'Forwarded addresses count only from the listed proxies.')
  // Muster itself speaks no TLS.
  return publicUrl?.startsWith('https:')
    ? warn(
        subject,
        "An https publicUrl means a proxy, so all users share one address and its limits. List the proxy's address.",
      )
    : ok(subject, 'No proxy is trusted.')
}

export const checkAddresses = async (config: Config): Promise<Finding[]> => [
  await checkHost(config),
  checkPublicUrl(config),
  checkTrustProxy(config),
]
