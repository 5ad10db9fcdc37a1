import type { HealthCheck, Plugin } from '@muster-auth/sdk'
import { z } from 'zod'
import { checkBackups } from '../backup/status.ts'
import { checkDiskSpace } from '../monitoring/disk.ts'
import { SEE_COMMUNITY } from '../platform/access/permissions.ts'
import type { App } from '../platform/app.ts'
import { FOLLOWS_PARENT, requirePermission } from '../platform/graphql/access.ts'
import type { Builder } from '../platform/graphql/builder.ts'
import { SECOND, withTimeout } from '../platform/time.ts'

const TIMEOUT_MS = 10 * SECOND

const healthChecks = z.array(z.object({ name: z.string(), isHealthy: z.boolean(), message: z.string() }))

/** Muster's own checks have this in place of a plugin's id. */
const MUSTER_ID = 'muster'

type PluginHealthCheck = HealthCheck & { readonly pluginId: string }

async function runHealthChecks(
  { log }: App,
  pluginId: string,
  run: () => Promise<unknown>,
): Promise<PluginHealthCheck[]> {
  try {
    const checks = await run()
    return healthChecks.parse(checks).map((check) => ({ ...check, pluginId }))
  } catch (error) {
    log.warn({ err: error, plugin: pluginId }, 'A health check failed')
    return [
      { pluginId, name: pluginId, isHealthy: false, message: 'The check failed. The log has the details.' },
    ]
  }
}

const checkPluginHealth = (app: App, plugin: Plugin) =>
  runHealthChecks(app, plugin.id, () =>
    app.plugins.call(
      plugin,
      { part: 'health', timeoutMs: TIMEOUT_MS },
      (context) => plugin.health?.(context) ?? [],
    ),
  )

export const checkAllPluginsHealth = async (app: App): Promise<PluginHealthCheck[]> =>
  (await Promise.all(app.plugins.all.map((plugin) => checkPluginHealth(app, plugin)))).flat()

async function checkHealth(app: App): Promise<PluginHealthCheck[]> {
  const own = [checkDiskSpace, checkBackups].map((check) =>
    runHealthChecks(app, MUSTER_ID, () => withTimeout(TIMEOUT_MS, () => check(app))),
  )
  return (await Promise.all([...own, checkAllPluginsHealth(app)])).flat()
}

export function healthSchema(builder: Builder): void {
  const Check = builder.objectRef<PluginHealthCheck>('HealthCheck').implement({
    ...FOLLOWS_PARENT,
    description: 'How one thing that Muster or a plugin depends on is doing.',
    fields: (t) => ({
      pluginId: t.exposeID('pluginId', { description: `It is \`${MUSTER_ID}\` for Muster's own checks.` }),
      name: t.exposeString('name'),
      isHealthy: t.exposeBoolean('isHealthy'),
      message: t.exposeString('message'),
    }),
  })

  builder.queryField('health', (t) =>
    t.field({
      type: [Check],
      description: 'Checks the disk and the backups, and asks every plugin how it is doing.',
      authScopes: requirePermission(...SEE_COMMUNITY),
      extensions: { isExpensive: true },
      resolve: (_root, _args, { app }) => checkHealth(app),
    }),
  )
}
