import { partition } from 'es-toolkit'
import { insert, noteRows, type Job } from './job.ts'
import { labelOf, resolver } from './read.ts'
import { resolveAll } from './references.ts'
import { assertResolves, lookupFor, type Resolve } from './staging.ts'

async function importWebhooks(job: Job, group: Resolve<number>, smartGroupIds: ReadonlySet<number>) {
  const { change, source, findings } = job
  const webhooks = source.rowsOf('securegroups.groupupdatewebhook').map((row) => ({
    groupId: group(row.fields.group, labelOf(row)),
    sealedUrl: change.app.vault.seal('webhook', row.fields.webhook),
    isEnabled: row.fields.enabled,
    extraMessage: row.fields.extra_message,
  }))
  const [data, dropped] = partition(webhooks, ({ groupId }) => smartGroupIds.has(groupId))
  findings.imported.webhooks = (await change.prisma.webhook.createMany({ data })).count
  await noteRows(job, 'dropped_webhooks', 'SELECT name FROM unnest($1::int[]) id JOIN groups USING (id)', [
    dropped.map(({ groupId }) => groupId),
  ])
}

async function importGraces(job: Job, smartGroup: Resolve<number>, filter: Resolve<number>) {
  const { change } = job
  const table = 'securegroups.graceperiodrecord'
  await assertResolves(change, table, 'user', 'auth.user')
  const lookups = [
    await lookupFor(change, table, '"group"', smartGroup),
    await lookupFor(change, table, 'grace_filter', filter),
  ]
  const graces = `(
    SELECT group_id, user_id, filter_id, expires, CASE
      WHEN m.user_id IS NULL THEN 'not a member'
      WHEN f.filter_id IS NULL THEN 'the group does not use this filter'
      WHEN row_number() OVER (PARTITION BY group_id, user_id, filter_id ORDER BY expires DESC) > 1
        THEN 'another record lasts longer' END AS obstacle
    FROM (SELECT ($1::jsonb ->> r.group)::int AS group_id, k.id AS user_id,
            ($2::jsonb ->> grace_filter)::int AS filter_id, expires
          FROM "${table}" r JOIN user_keys k ON k.key = r.user) resolved
    LEFT JOIN memberships m USING (group_id, user_id)
    LEFT JOIN smart_group_filters f USING (group_id, filter_id)) graces`
  await insert(
    job,
    'gracePeriods',
    `INSERT INTO grace_periods (group_id, user_id, filter_id, expires_at, is_overdue)
     SELECT group_id, user_id, filter_id, expires, expires <= $3 FROM ${graces} WHERE obstacle IS NULL`,
    [...lookups, change.now],
  )
  await noteRows(
    job,
    'dropped_graces',
    `SELECT format('%s in %s, for %s: %s', username, groups.name, filters.name, obstacle) FROM ${graces}
     JOIN users ON users.id = user_id JOIN groups ON groups.id = group_id JOIN filters ON filters.id = filter_id
     WHERE obstacle IS NOT NULL ORDER BY 1`,
    lookups,
  )
}

export async function importSmartGroups(job: Job, group: Resolve<number>, filter: Resolve<number>) {
  const { change, source, findings } = job
  const entries = source
    .rowsOf('securegroups.smartgroup')
    .map((row) => [row, group(row.fields.group, labelOf(row))] as const)
  // Naming a smart group by its group as well refuses a second one for that group.
  const smartGroup = resolver('securegroups.smartgroup', entries, (fields) => `of group ${fields.group}`)

  await change.prisma.smartGroup.createMany({
    data: entries.map(([{ fields }, groupId]) => ({
      groupId,
      isAuto: fields.auto_group,
      isEnabled: fields.enabled,
      requiresMain: true,
      checkOnlyOnJoin: !fields.include_in_updates,
      allowGrace: fields.can_grace,
      notifyOnAdd: fields.notify_on_add,
      notifyOnGrace: fields.notify_on_grace,
      notifyOnRemove: fields.notify_on_remove,
    })),
  })
  await change.prisma.smartGroupFilter.createMany({
    data: entries.flatMap(([row, groupId]) =>
      resolveAll(row, row.fields.filters, filter).map((filterId, position) => ({
        groupId,
        filterId,
        position,
      })),
    ),
  })
  findings.imported.smartGroups = entries.length
  await importGraces(job, smartGroup, filter)
  await importWebhooks(job, group, new Set(entries.map(([, groupId]) => groupId)))
}
