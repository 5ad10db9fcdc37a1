import type { PageDefinition, Plugin, PluginContext, RouteDefinition } from '@muster-auth/sdk'
import type { App } from '../../platform/app.ts'
import { ownUrl, type AppRequest } from '../../platform/http/redirects.ts'
import { fillPattern } from '../../platform/plugins/paths.ts'
import { formatPagePath } from '../pages/address.ts'

function getBaseUrl({ config, listeningUrl }: App): string {
  const base = config.publicUrl ?? listeningUrl
  if (base) return base
  throw new Error('In a command or a worker, a URL needs the setting publicUrl')
}

export const createUrlBuilder =
  (getApp: () => App, plugin: Plugin, request: AppRequest | undefined): PluginContext['urlFor'] =>
  (route: Pick<RouteDefinition, 'name'> | Pick<PageDefinition, 'id'> | string, params: object = {}) => {
    const toUrl = (path: string) => (request ? ownUrl(request) : getBaseUrl(getApp())) + path
    if (typeof route !== 'string' && 'id' in route) return toUrl(formatPagePath(plugin, route, params))
    const name = typeof route === 'string' ? route : `${plugin.id}.${route.name}`
    const mounted = getApp().plugins.routes.get(name)
    if (!mounted) throw new Error(`There is no route "${name}"`)
    return toUrl(fillPattern(mounted.pattern, { ...params }))
  }
