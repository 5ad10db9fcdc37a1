import { partition } from 'es-toolkit'
import { insertAndCount, insertLinks, addNotesFromQuery, type ImportContext } from './context.ts'
import { describeExportRow } from './read-export.ts'
import {
  assertReferencesExist,
  buildKeyLookup,
  createKeyResolver,
  resolveKeys,
  type KeyResolver,
} from './references.ts'

async function importWebhooks(
  context: ImportContext,
  resolveGroup: KeyResolver<number>,
  smartGroupIds: ReadonlySet<number>,
) {
  const { change, source, report } = context
  const webhooks = source.getRows('securegroups.groupupdatewebhook').map((row) => ({
    groupId: resolveGroup(row.fields.group, describeExportRow(row)),
    sealedUrl: change.app.vault.encrypt('webhook', row.fields.webhook),
    isEnabled: row.fields.enabled,
    extraMessage: row.fields.extra_message,
  }))
  const [data, dropped] = partition(webhooks, ({ groupId }) => smartGroupIds.has(groupId))
  report.imported.webhooks = (await change.prisma.webhook.createMany({ data })).count
  await addNotesFromQuery(
    context,
    'dropped_webhooks',
    'SELECT name FROM unnest($1::int[]) id JOIN groups USING (id)',
    [dropped.map(({ groupId }) => groupId)],
  )
}

async function importGracePeriods(
  context: ImportContext,
  resolveSmartGroup: KeyResolver<number>,
  resolveFilter: KeyResolver<number>,
) {
  const { change } = context
  const table = 'securegroups.graceperiodrecord'
  await assertReferencesExist(change, table, 'user', 'auth.user')
  const lookups = [
    await buildKeyLookup(change, table, '"group"', resolveSmartGroup),
    await buildKeyLookup(change, table, 'grace_filter', resolveFilter),
  ]
  const graces = `(
    SELECT group_id, user_id, filter_id, expires, CASE
      WHEN m.user_id IS NULL THEN 'not a member'
      WHEN f.filter_id IS NULL THEN 'the group does not use this filter'
      WHEN row_number() OVER (PARTITION BY group_id, user_id, filter_id ORDER BY expires DESC) > 1
        THEN 'another record lasts longer' END AS skip_reason
    FROM (SELECT ($1::jsonb ->> r.group)::int AS group_id, k.id AS user_id,
            ($2::jsonb ->> grace_filter)::int AS filter_id, expires
          FROM "${table}" r JOIN user_keys k ON k.key = r.user) resolved
    LEFT JOIN memberships m USING (group_id, user_id)
    LEFT JOIN smart_group_filters f USING (group_id, filter_id)) graces`
  await insertAndCount(
    context,
    'gracePeriods',
    `INSERT INTO grace_periods (group_id, user_id, filter_id, expires_at, is_overdue)
     SELECT group_id, user_id, filter_id, expires, expires <= $3 FROM ${graces} WHERE skip_reason IS NULL`,
    [...lookups, change.now],
  )
  await addNotesFromQuery(
    context,
    'dropped_graces',
    `SELECT format('%s in %s, for %s: %s', username, groups.name, filters.name, skip_reason) FROM ${graces}
     JOIN users ON users.id = user_id JOIN groups ON groups.id = group_id JOIN filters ON filters.id = filter_id
     WHERE skip_reason IS NOT NULL ORDER BY 1`,
    lookups,
  )
}

export async function importSmartGroups(
  context: ImportContext,
  resolveGroup: KeyResolver<number>,
  resolveFilter: KeyResolver<number>,
) {
  const { change, source, report } = context
  const entries = source
    .getRows('securegroups.smartgroup')
    .map((row) => [row, resolveGroup(row.fields.group, describeExportRow(row))] as const)
  // The group serves as a natural key, so that the resolver refuses two smart groups for the same group.
  const resolveSmartGroup = createKeyResolver(
    'securegroups.smartgroup',
    entries,
    (fields) => `of group ${fields.group}`,
  )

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
  await insertLinks(
    context,
    'smart_group_filters (group_id, filter_id, position)',
    entries.flatMap(([row, groupId]) =>
      resolveKeys(row, row.fields.filters, resolveFilter).map((filterId, position) => [
        groupId,
        filterId,
        position,
      ]),
    ),
  )
  report.imported.smartGroups = entries.length
  await importGracePeriods(context, resolveSmartGroup, resolveFilter)
  await importWebhooks(context, resolveGroup, new Set(entries.map(([, groupId]) => groupId)))
}
