import type { Plugin } from '@muster-auth/sdk'
import { expect } from 'vitest'

/** The message of a plugin's only health check, if that check fails. None of these checks uses its context. */
export async function getHealthFailure(plugin: Plugin) {
  const checks = await plugin.health!(undefined!)
  expect(checks).toHaveLength(1)
  return checks[0]!.isHealthy ? undefined : checks[0]!.message
}
