import { naturalKey } from './fields.ts'
import { numbered, renames, renumberings } from './identity.ts'
import { insert, type Job } from './job.ts'
import type { Fields } from './models.ts'
import { EXPORT_COMMAND, reject } from './problems.ts'
import { labelOf, resolver, type Row } from './read.ts'
import { resolveAll, stagedResolver } from './references.ts'
import { lookupFor, type Resolve } from './staging.ts'

type GroupEntry = [row: Row<Fields<'auth.group'>>, id: number]

/** The settings of each group, by its id. They are keyed by the row key that a natural-key export leaves out. */
function settingsByGroup({ source, findings }: Job, entries: GroupEntry[], group: Resolve<number>) {
  const rows = source.rowsOf('groupmanagement.authgroup')
  if (entries.every(([{ pk }]) => pk !== null))
    return new Map(rows.map((row) => [group(row.pk ?? '', labelOf(row)), row]))

  if (rows.length !== entries.length) {
    reject(
      `The export has natural keys, ${entries.length} groups and settings for ${rows.length}, so they cannot be matched. Export with "${EXPORT_COMMAND}".`,
    )
  }
  findings.note(
    'settings_by_position',
    entries.map(([{ fields }]) => fields.name),
  )
  // Django writes groups in the order of the keys that it leaves out.
  const inOrder = rows.toSorted((a, b) => Number(a.pk) - Number(b.pk))
  return new Map(entries.map(([, id], at) => [id, inOrder[at]]))
}

/** Brings groups with their settings, leaders and members. */
export async function importGroups(job: Job, state: Resolve<number>, permission: Resolve<string>) {
  const { change, source, findings } = job
  const { prisma } = change
  const rows = source.rowsOf('auth.group')
  const entries = await numbered(change, 'groups', rows)
  const group = resolver('auth.group', entries, ({ name }) => naturalKey(name))
  const settings = settingsByGroup(job, entries, group)
  const existing = await change.tuples<[string]>('SELECT name FROM groups')
  const renamed = renames(rows, ({ fields }) => fields.name, existing.flat())
  findings.note(
    'renamed_groups',
    [...renamed].map(([row, name]) => `${row.fields.name} → ${name}`),
  )
  findings.note(
    'renumbered',
    renumberings(entries, ({ fields }) => `group ${fields.name}`),
  )
  const smartDescriptions = new Map(
    source
      .rowsOf('securegroups.smartgroup')
      .map((row) => [group(row.fields.group, labelOf(row)), row.fields.description]),
  )

  await prisma.group.createMany({
    data: entries.map(([row, id]) => {
      const own = settings.get(id)?.fields
      if (!own) findings.note('groups_without_settings', [row.fields.name])
      const descriptions = [own?.description, smartDescriptions.get(id)].flatMap((text) => text?.trim() || [])
      return {
        id,
        name: renamed.get(row) ?? row.fields.name,
        description: [...new Set(descriptions)].join('\n\n'),
        isInternal: own?.internal ?? true,
        isHidden: own?.hidden ?? true,
        isOpen: own?.open ?? false,
        isPublic: own?.public ?? false,
        isRestricted: own?.restricted ?? false,
        permissions: resolveAll(row, row.fields.permissions, permission).toSorted(),
      }
    }),
  })
  findings.imported.groups = rows.length

  const user = await stagedResolver<number>(
    job,
    'auth.user',
    'SELECT key, id FROM user_keys WHERE key = ANY($1)',
    [...settings.values()].flatMap((row) => row?.fields.group_leaders ?? []),
  )
  const links = (field: 'states' | 'group_leaders' | 'group_leader_groups', resolve: Resolve<number>) =>
    [...settings].flatMap(([groupId, row]) =>
      row ? resolveAll(row, row.fields[field], resolve).map((id) => [groupId, id] as const) : [],
    )
  await prisma.groupState.createMany({
    data: links('states', state).map(([groupId, stateId]) => ({ groupId, stateId })),
  })
  await prisma.groupLeader.createMany({
    data: links('group_leaders', user).map(([groupId, userId]) => ({ groupId, userId })),
  })
  await prisma.groupLeaderGroup.createMany({
    data: links('group_leader_groups', group).map(([groupId, leaderGroupId]) => ({ groupId, leaderGroupId })),
  })

  await insert(
    job,
    'memberships',
    `INSERT INTO memberships (group_id, user_id)
     SELECT DISTINCT ($1::jsonb ->> joined)::int, k.id
     FROM "auth.user" JOIN user_keys k ON k.key = natural_key, unnest(groups) joined`,
    [await lookupFor(change, 'auth.user', 'unnest(groups)', group)],
  )
  await insert(
    job,
    'reservedGroupNames',
    `INSERT INTO reserved_group_names SELECT * FROM json_populate_recordset(null::reserved_group_names, $1)
     ON CONFLICT DO NOTHING`,
    [JSON.stringify(source.rowsOf('groupmanagement.reservedgroupname').map(({ fields }) => fields))],
  )
  return group
}
