import { randomInt } from 'node:crypto'
import { once } from 'node:events'
import { createServer } from 'node:net'

async function isFree(port: number) {
  const server = createServer()
  try {
    await once(server.listen(port, '127.0.0.1'), 'listening')
  } catch {
    return false
  }
  await once(server.close(), 'close')
  return true
}

/**
 * Finds ports on loopback that are free right now, for programs that cannot choose their own. They are below the
 * range from which the system hands out ports, so no other test's connection takes one before its program starts.
 */
export async function findFreePorts(count: number) {
  const ports = new Set<number>()
  while (ports.size < count) {
    const port = randomInt(10_000, 32_768)
    if (await isFree(port)) ports.add(port)
  }
  return [...ports]
}
