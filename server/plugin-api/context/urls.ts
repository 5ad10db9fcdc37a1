import type { Plugin, PluginContext, RouteDefinition } from '@muster-auth/sdk'
import type { App } from '../../platform/app.ts'
import { ownUrl, type AppRequest } from '../../platform/http/redirects.ts'
import { fillPattern } from '../../platform/plugins/paths.ts'

function getBaseUrl({ config, listeningUrl }: App): string {
  const base = config.publicUrl ?? listeningUrl
  if (base) return base
  throw new Error('In a command or a worker, a URL needs the setting publicUrl')
}

export const createUrlBuilder =
  (getApp: () => App, plugin: Plugin, request: AppRequest | undefined): PluginContext['urlFor'] =>
  (route: Pick<RouteDefinition, 'name'> | string, params: object = {}) => {
    const name = typeof route === 'string' ? route : `${plugin.id}.${route.name}`
    const mounted = getApp().plugins.routes.get(name)
    if (!mounted) throw new Error(`There is no route "${name}"`)
    return (request ? ownUrl(request) : getBaseUrl(getApp())) + fillPattern(mounted.pattern, { ...params })
  }
