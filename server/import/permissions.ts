import { servicePermission } from '../permissions/catalogue.ts'
import type { Permission } from '../platform/access/permissions.ts'
import type { ImportContext } from './context.ts'
import { parseNaturalKey } from './fields.ts'
import { describeExportRow, type ParsedExport } from './read-export.ts'
import { createKeyResolver, type KeyResolver } from './references.ts'
import { SERVICE_MODELS } from './service-models.ts'

const CORE_EQUIVALENTS = {
  'auth.group_management': 'groups.manage_members',
  'groupmanagement.request_groups': 'groups.request',
  'securegroups.access_sec_group': 'smart_groups.request',
  'securegroups.audit_sec_group': 'smart_groups.audit',
} satisfies Record<string, Permission>

/**
 * Lists only permissions that allow exactly the same in both systems. A near match could give a user more
 * access than they had.
 */
const EQUIVALENTS = new Map<string, string>([
  ...Object.entries(CORE_EQUIVALENTS),
  ...SERVICE_MODELS.map(({ id }) => [`${id}.access_${id}`, servicePermission(id)] as const),
])

/** Returns the name that a permission of Alliance Auth has in Muster. */
export const toImportedPermission = (original: string): string =>
  EQUIVALENTS.get(original) ?? `allianceauth.${original}`

/** Resolves a content type to its app and model. A natural key contains both, so no row is needed for it. */
export function createContentTypeResolver(source: ParsedExport): KeyResolver<string[]> {
  const rows = source.getRows('contenttypes.contenttype')
  const resolveRowKey = createKeyResolver(
    'contenttypes.contenttype',
    rows.map((row) => [row, [row.fields.app_label, row.fields.model]] as const),
  )
  return (key, referrer) => parseNaturalKey(key) ?? [...resolveRowKey(key, referrer)]
}

/** Resolves a permission to its name in Muster, and notes the permissions that have no effect in Muster. */
export function createPermissionResolver({ source, report }: ImportContext): KeyResolver<string> {
  const resolveContentType = createContentTypeResolver(source)
  const resolveRowKey = createKeyResolver(
    'auth.permission',
    source.getRows('auth.permission').map((row) => [row, row] as const),
  )
  const inert = new Set<string>()

  function getOriginalName(key: string, referrer: string) {
    const natural = parseNaturalKey(key)
    if (natural) return `${natural[1]}.${natural[0]}`
    const row = resolveRowKey(key, referrer)
    return `${resolveContentType(row.fields.content_type, describeExportRow(row))[0]}.${row.fields.codename}`
  }

  return (key, referrer) => {
    const original = getOriginalName(key, referrer)
    const name = toImportedPermission(original)
    if (EQUIVALENTS.has(original)) return name
    // A short key can stand for a long name, and each group and state stores the name.
    source.addKeptLength(name.length, () => referrer)
    if (!inert.has(name)) report.addNotes('inert_permissions', [name])
    inert.add(name)
    return name
  }
}
