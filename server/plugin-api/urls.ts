import type { Plugin, PluginContext, RouteDefinition } from '@muster-auth/sdk'
import type { App } from '../platform/app.ts'
import { ownUrl, type AppRequest } from '../platform/http/redirects.ts'
import { fill } from '../platform/plugins/paths.ts'

function baseOf({ config, listeningUrl }: App): string {
  const base = config.publicUrl ?? listeningUrl
  if (base) return base
  throw new Error('In a command or a worker, a URL needs the setting publicUrl')
}

export const urlsFor =
  (getApp: () => App, plugin: Plugin, site: AppRequest | undefined): PluginContext['urlFor'] =>
  (route: Pick<RouteDefinition, 'name'> | string, params: object = {}) => {
    const name = typeof route === 'string' ? route : `${plugin.id}.${route.name}`
    const mounted = getApp().plugins.routes.get(name)
    if (!mounted) throw new Error(`There is no route "${name}"`)
    return (site ? ownUrl(site) : baseOf(getApp())) + fill(mounted.pattern, { ...params })
  }
