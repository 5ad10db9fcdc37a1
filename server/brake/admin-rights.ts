import { CORE_PERMISSIONS, MEMBER_PERMISSIONS } from '../platform/access/permissions.ts'
import type { App } from '../platform/app.ts'
import type { Db } from '../platform/database/client.ts'
import { collectContributions } from '../platform/plugins/host.ts'
import type { BrakeTarget } from './subjects.ts'

export function listAdminPermissions({ plugins }: App): string[] {
  const core = new Set(Object.keys(CORE_PERMISSIONS)).difference(new Set(MEMBER_PERMISSIONS))
  const declared = collectContributions(plugins, ({ permissions }) => permissions).values()
  return [...core, ...declared.flatMap(({ id, definition }) => (definition.isAdmin ? [id] : []))]
}

/**
 * Selects the ids of the groups whose members have admin rights, given the admin permissions as `$1`. A group that
 * leads such a group counts too, because its members can let themselves in.
 */
export const ADMIN_GROUP_IDS_SQL = `
  WITH RECURSIVE admin_groups AS (
    SELECT id FROM groups WHERE is_restricted OR permissions && $1
    UNION SELECT leader_group_id FROM group_leader_groups JOIN admin_groups ON id = group_id
  )
  SELECT id FROM admin_groups`

export async function loadAdminTargets(app: App, db: Db): Promise<Set<BrakeTarget>> {
  const rows = await db.tuples<[BrakeTarget]>(
    `SELECT 'group:' || id FROM (${ADMIN_GROUP_IDS_SQL}) admin_group
     UNION ALL SELECT 'state:' || id FROM states WHERE permissions && $1`,
    [listAdminPermissions(app)],
  )
  return new Set(['superusers', ...rows.flat()])
}
