import type { HealthCheck, Plugin } from '@muster-auth/sdk'
import { z } from 'zod'
import { SEE_COMMUNITY } from '../platform/access/permissions.ts'
import type { App } from '../platform/app.ts'
import { FOLLOWS_PARENT, requirePermission } from '../platform/graphql/access.ts'
import type { Builder } from '../platform/graphql/builder.ts'
import { SECOND, withTimeout } from '../platform/time.ts'

const TIMEOUT_MS = 10 * SECOND

const healthChecks = z.array(z.object({ name: z.string(), isHealthy: z.boolean(), message: z.string() }))

type PluginHealthCheck = HealthCheck & { readonly pluginId: string }

async function checkPluginHealth({ plugins, log }: App, plugin: Plugin): Promise<PluginHealthCheck[]> {
  const pluginId = plugin.id
  try {
    const checks = await withTimeout(
      TIMEOUT_MS,
      (signal) => plugin.health?.({ ...plugins.contextOf(plugin), signal }) ?? [],
    )
    return healthChecks.parse(checks).map((check) => ({ ...check, pluginId }))
  } catch (error) {
    log.warn({ err: error, plugin: pluginId }, 'A health check failed')
    return [
      { pluginId, name: pluginId, isHealthy: false, message: 'The check failed. The log has the details.' },
    ]
  }
}

export const checkAllPluginsHealth = async (app: App): Promise<PluginHealthCheck[]> =>
  (await Promise.all(app.plugins.all.map((plugin) => checkPluginHealth(app, plugin)))).flat()

export function healthSchema(builder: Builder): void {
  const Check = builder.objectRef<PluginHealthCheck>('HealthCheck').implement({
    ...FOLLOWS_PARENT,
    description: 'How one thing that a plugin depends on is doing.',
    fields: (t) => ({
      pluginId: t.exposeID('pluginId'),
      name: t.exposeString('name'),
      isHealthy: t.exposeBoolean('isHealthy'),
      message: t.exposeString('message'),
    }),
  })

  builder.queryField('health', (t) =>
    t.field({
      type: [Check],
      description: 'Asks every plugin how it is doing.',
      authScopes: requirePermission(...SEE_COMMUNITY),
      extensions: { isExpensive: true },
      resolve: (_root, _args, { app }) => checkAllPluginsHealth(app),
    }),
  )
}
