import type { Plugin, ServiceDefinition } from '@muster-auth/sdk'
import { upperFirst } from 'es-toolkit'
import type { App } from '../platform/app.ts'
import { notFound, refuse } from '../platform/errors.ts'

/** A service whose plugin is installed. */
export interface Service {
  readonly id: string
  readonly title: string
  readonly plugin: Plugin
  readonly definition: ServiceDefinition
}

export const listInstalledServices = ({ plugins }: App): Service[] =>
  plugins.all.flatMap((plugin) =>
    (plugin.services ?? []).map((definition) => ({
      id: definition.id,
      title: definition.title ?? definition.id.split('-').map(upperFirst).join(' '),
      plugin,
      definition,
    })),
  )

export const findService = (app: App, id: string): Service | undefined =>
  listInstalledServices(app).find((service) => service.id === id)

/** Returns the installed service with this id. Refuses if the service is unknown or its plugin is uninstalled. */
export async function requireService(app: App, id: string): Promise<Service> {
  const service = findService(app, id)
  if (service) return service
  const stored = (await app.db.prisma.service.findMany()).find((each) => each.id === id)
  const { title } = stored ?? notFound('service', 'serviceId')
  return refuse('not_installed', `The plugin for ${title} is not installed.`, 'serviceId')
}

export function refuseUnsupported({ title }: Service, action: string): never {
  refuse('not_supported', `${title} cannot ${action}.`, 'serviceId')
}

/** Stores the installed services in the database. A service's row stays when its plugin is uninstalled. */
export async function registerServices(app: App): Promise<void> {
  for (const { id, title } of listInstalledServices(app)) {
    await app.db.prisma.service.upsert({ where: { id }, create: { id, title }, update: { title } })
  }
}
