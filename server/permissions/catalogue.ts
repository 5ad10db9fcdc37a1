import { CORE_PERMISSIONS } from '../platform/access/permissions.ts'
import type { App } from '../platform/app.ts'
import type { Change } from '../platform/change.ts'
import { collectContributions } from '../platform/plugins/host.ts'

export interface PermissionInfo {
  readonly name: string
  readonly description: string
}

export const servicePermission = (serviceId: string): string => `services.${serviceId}.access`

/** Lists the ids of the services to which these permissions give access. */
export const listGrantedServiceIds = (permissions: Iterable<string>): string[] =>
  [...permissions].flatMap((name) => /^services\.(.+)\.access$/.exec(name)?.[1] ?? [])

/**
 * Lists every permission that can be granted, sorted by name. A permission that is still granted to somebody stays
 * listed after its plugin or service is gone.
 */
export async function listPermissions(source: App | Change): Promise<PermissionInfo[]> {
  const { app, db } = 'app' in source ? { app: source.app, db: source } : { app: source, db: source.db }
  const declared = [...collectContributions(app.plugins, ({ permissions }) => permissions).values()]
  const services = await db.prisma.service.findMany()
  const granted = await db.tuples<[string]>(
    `SELECT unnest(permissions) FROM users WHERE permissions <> '{}'
     UNION SELECT unnest(permissions) FROM groups
     UNION SELECT unnest(permissions) FROM states`,
  )
  const descriptions = new Map<string, string>([
    ...granted.map(([name]) => [name, 'Kept, but nothing that is installed checks it.'] as const),
    ...services.map(({ id, title }) => [servicePermission(id), `Have an account on ${title}.`] as const),
    ...declared.map(({ id, definition }) => [id, definition.description] as const),
    ...Object.entries(CORE_PERMISSIONS),
  ])
  return [...descriptions.keys()]
    .toSorted()
    .map((name) => ({ name, description: descriptions.get(name) ?? '' }))
}
