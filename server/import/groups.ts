import { insertAndCount, insertLinks, type ImportContext } from './context.ts'
import { refuseAndAskForExport } from './errors.ts'
import { toNaturalKey } from './fields.ts'
import { assignIds, renameDuplicates, describeChangedIds, overwriteOnConflict } from './ids-and-names.ts'
import type { ModelFields } from './models.ts'
import { describeExportRow, type ExportRow } from './read-export.ts'
import {
  buildKeyLookup,
  createKeyResolver,
  loadStagedResolver,
  resolveKeys,
  type KeyResolver,
} from './references.ts'

type GroupEntry = [row: ExportRow<ModelFields<'auth.group'>>, id: number]

/**
 * Returns the settings row of each group, by group id. A settings row refers to its group by row key. An
 * export with natural keys omits that key, so the rows are then matched by position.
 */
function matchGroupSettings(
  { source, report }: ImportContext,
  entries: GroupEntry[],
  resolveGroup: KeyResolver<number>,
) {
  const rows = source.getRows('groupmanagement.authgroup')
  if (entries.every(([{ pk }]) => pk !== null))
    return new Map(rows.map((row) => [resolveGroup(row.pk ?? '', describeExportRow(row)), row]))

  if (rows.length !== entries.length) {
    refuseAndAskForExport(
      `The export has natural keys, ${entries.length} groups and settings for ${rows.length}, so they cannot be matched.`,
    )
  }
  report.addNotes(
    'settings_by_position',
    entries.map(([{ fields }]) => fields.name),
  )
  // Django writes groups in the order of their row keys, even when it omits the keys.
  const inOrder = rows.toSorted((a, b) => Number(a.pk) - Number(b.pk))
  return new Map(entries.map(([, id], index) => [id, inOrder[index]]))
}

/** Imports groups with their settings, leaders and members, and the reserved group names. */
export async function importGroups(
  context: ImportContext,
  resolveState: KeyResolver<number>,
  resolvePermission: KeyResolver<string>,
) {
  const { change, source, report } = context
  const rows = source.getRows('auth.group')
  const entries = await assignIds(context, 'groups', rows, ({ fields }) => toNaturalKey(fields.name))
  const resolveGroup = createKeyResolver('auth.group', entries, ({ name }) => toNaturalKey(name))
  const settings = matchGroupSettings(context, entries, resolveGroup)
  const existing = await change.tuples<[string]>('SELECT name FROM groups')
  const renamed = renameDuplicates(rows, ({ fields }) => fields.name, existing.flat())
  report.addNotes(
    'renamed_groups',
    [...renamed].map(([row, name]) => `${row.fields.name} → ${name}`),
  )
  report.addNotes(
    'renumbered',
    describeChangedIds(entries, ({ fields }) => `group ${fields.name}`),
  )
  const smartDescriptions = new Map(
    source
      .getRows('securegroups.smartgroup')
      .map((row) => [resolveGroup(row.fields.group, describeExportRow(row)), row.fields.description]),
  )

  const groups = entries.map(([row, id]) => {
    const groupSettings = settings.get(id)?.fields
    if (!groupSettings) report.addNotes('groups_without_settings', [row.fields.name])
    const descriptions = [groupSettings?.description, smartDescriptions.get(id)].flatMap(
      (text) => text?.trim() || [],
    )
    return {
      id,
      name: renamed.get(row) ?? row.fields.name,
      description: [...new Set(descriptions)].join('\n\n'),
      is_internal: groupSettings?.internal ?? true,
      is_hidden: groupSettings?.hidden ?? true,
      is_open: groupSettings?.open ?? false,
      is_public: groupSettings?.public ?? false,
      is_restricted: groupSettings?.restricted ?? false,
      permissions: resolveKeys(row, row.fields.permissions, resolvePermission).toSorted(),
    }
  })
  const columns = 'name, description, is_internal, is_hidden, is_open, is_public, is_restricted, permissions'
  await insertAndCount(
    context,
    'groups',
    `INSERT INTO groups (id, ${columns}) SELECT id, ${columns} FROM json_populate_recordset(null::groups, $1)
     ${overwriteOnConflict(columns)}`,
    [JSON.stringify(groups)],
  )

  const resolveUser = await loadStagedResolver<number>(
    context,
    'auth.user',
    'SELECT key, id FROM user_keys WHERE key = ANY($1)',
    [...settings.values()].flatMap((row) => row?.fields.group_leaders ?? []),
  )
  const listLinks = (
    field: 'states' | 'group_leaders' | 'group_leader_groups',
    resolve: KeyResolver<number>,
  ) =>
    [...settings].flatMap(([groupId, row]) =>
      row ? resolveKeys(row, row.fields[field], resolve).map((id) => [groupId, id] as const) : [],
    )
  await insertLinks(context, 'group_states (group_id, state_id)', listLinks('states', resolveState))
  await insertLinks(context, 'group_leaders (group_id, user_id)', listLinks('group_leaders', resolveUser))
  await insertLinks(
    context,
    'group_leader_groups (group_id, leader_group_id)',
    listLinks('group_leader_groups', resolveGroup),
  )

  await insertAndCount(
    context,
    'memberships',
    `INSERT INTO memberships (group_id, user_id)
     SELECT DISTINCT ($1::jsonb ->> joined)::int, k.id
     FROM "auth.user" JOIN user_keys k ON k.key = natural_key, unnest(groups) joined`,
    [await buildKeyLookup(change, 'auth.user', 'unnest(groups)', resolveGroup)],
  )
  await insertAndCount(
    context,
    'reservedGroupNames',
    `INSERT INTO reserved_group_names SELECT * FROM json_populate_recordset(null::reserved_group_names, $1)
     ON CONFLICT DO NOTHING`,
    [JSON.stringify(source.getRows('groupmanagement.reservedgroupname').map(({ fields }) => fields))],
  )
  return resolveGroup
}
