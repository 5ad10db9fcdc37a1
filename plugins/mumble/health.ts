import { healthCheck, type HealthCheck } from '@muster-auth/sdk'
import { createMumbleClient } from './ice/client.ts'
import { connect } from './ice/connection.ts'
import type { IceLibrary } from './ice/library.ts'
import { formatVersion } from './ice/version.ts'
import type { Settings } from './settings.ts'

const NO_SESSION = -1

export const checkHealth = (ice: IceLibrary, settings: Settings): Promise<HealthCheck> =>
  healthCheck('server', async (signal) => {
    await using connection = await connect(ice, settings, signal)
    const mumble = createMumbleClient(connection)
    // Kicking a session that does not exist changes nothing, but it fails if the secret is read-only.
    await mumble.kick(NO_SESSION, '')
    const version = `It runs Mumble ${formatVersion(connection.version)}.`
    // This also fails if Mumble's database is read-only, so it is asked even if guests are allowed.
    const hasServerPassword = Boolean(await mumble.setting('password'))
    if (!hasServerPassword && !settings.allowGuests) {
      throw new Error(
        'Anyone can connect as a guest, even someone whose account is closed. ' +
          `Set serverpassword in Mumble's ini file, or allowGuests if that is meant. ${version}`,
      )
    }
    const clients = await mumble.clients()
    return `Virtual server ${settings.serverId} is up, with ${clients.length} connected. ${version}`
  })
