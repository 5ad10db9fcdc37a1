import { insertAndCount, addNotesFromQuery, type ImportContext } from './context.ts'
import { assertReferencesExist } from './references.ts'
import { SERVICE_MODELS } from './service-models.ts'

/**
 * Imports the users' service accounts. A service is saved only if its accounts can be imported too, because
 * otherwise a filter on that service would fail the users who do have an account.
 */
export async function importServiceAccounts(context: ImportContext): Promise<void> {
  const { change, report } = context
  const counts = new Map(
    await change.tuples<[string, number]>('SELECT service_id, count(*)::int FROM accounts GROUP BY 1'),
  )
  const services = SERVICE_MODELS.filter(({ id }) => counts.has(id)).map(({ id, title }) => ({ id, title }))
  const usersWithoutPk = await change.query('SELECT FROM "auth.user" WHERE pk IS NULL LIMIT 1')
  if (usersWithoutPk.length > 0) {
    report.addNotes(
      'unmatched_accounts',
      services.map(({ id, title }) => `${title}: ${counts.get(id)}`),
    )
    report.imported.serviceAccounts = 0
    return
  }

  await assertReferencesExist(change, 'accounts', 'pk', 'auth.user')
  await change.prisma.service.createMany({ data: services, skipDuplicates: true })
  await addNotesFromQuery(
    context,
    'shared_accounts',
    `WITH shared AS (
       SELECT service_id, external_id FROM (
         SELECT service_id, external_id FROM accounts UNION ALL SELECT service_id, external_id FROM service_accounts
       ) everyone WHERE external_id IS NOT NULL GROUP BY 1, 2 HAVING count(*) > 1
     )
     UPDATE accounts SET external_id = NULL FROM shared, "auth.user" u
     WHERE (accounts.service_id, accounts.external_id, accounts.pk) = (shared.service_id, shared.external_id, u.pk)
     RETURNING format('%s: %s %s', u.username, shared.service_id, shared.external_id)`,
  )
  await insertAndCount(
    context,
    'serviceAccounts',
    `INSERT INTO service_accounts (service_id, user_id, external_id, username, display_name)
     SELECT service_id, k.id, external_id, coalesce(nullif(a.username, ''), users.username), nullif(display_name, '')
     FROM accounts a JOIN user_keys k ON k.key = a.pk JOIN users ON users.id = k.id
     ON CONFLICT (user_id, service_id) DO NOTHING`,
  )
}
