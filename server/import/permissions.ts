import { servicePermission } from '../permissions/catalogue.ts'
import type { Permission } from '../platform/access/permissions.ts'
import { partsOf } from './fields.ts'
import type { Job } from './job.ts'
import { labelOf, resolver, type Export } from './read.ts'
import { SERVICES } from './services.ts'
import type { Resolve } from './staging.ts'

const CORE = {
  'auth.group_management': 'groups.manage_members',
  'groupmanagement.request_groups': 'groups.request',
  'securegroups.access_sec_group': 'smart_groups.request',
  'securegroups.audit_sec_group': 'smart_groups.audit',
} satisfies Record<string, Permission>

/** Only what allows the same in both. A near match could give someone more than they had. */
const EQUIVALENTS = new Map<string, string>([
  ...Object.entries(CORE),
  ...SERVICES.map(({ id }) => [`${id}.access_${id}`, servicePermission(id)] as const),
])

/** Resolves a content type to its app and model. A natural key says both, so it needs no row. */
export function contentTypes(source: Export): Resolve<string[]> {
  const rows = source.rowsOf('contenttypes.contenttype')
  const byKey = resolver(
    'contenttypes.contenttype',
    rows.map((row) => [row, [row.fields.app_label, row.fields.model]] as const),
  )
  return (key, referrer) => partsOf(key) ?? [...byKey(key, referrer)]
}

/** Resolves a permission to its name in Muster, and notes those that mean nothing here. */
export function permissionNames({ source, findings }: Job): Resolve<string> {
  const contentType = contentTypes(source)
  const byKey = resolver(
    'auth.permission',
    source.rowsOf('auth.permission').map((row) => [row, row] as const),
  )
  const inert = new Set<string>()

  function originalName(key: string, referrer: string) {
    const natural = partsOf(key)
    if (natural) return `${natural[1]}.${natural[0]}`
    const row = byKey(key, referrer)
    return `${contentType(row.fields.content_type, labelOf(row))[0]}.${row.fields.codename}`
  }

  return (key, referrer) => {
    const original = originalName(key, referrer)
    const equivalent = EQUIVALENTS.get(original)
    if (equivalent) return equivalent
    const name = `allianceauth.${original}`
    if (!inert.has(name)) findings.note('inert_permissions', [name])
    inert.add(name)
    return name
  }
}
