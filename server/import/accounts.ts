import { insert, noteRows, type Job } from './job.ts'
import { SERVICES } from './services.ts'
import { assertResolves } from './staging.ts'

/** A service is put on record only with its accounts, or its filters would fail everyone who has one. */
export async function importServiceAccounts(job: Job): Promise<void> {
  const { change, findings } = job
  const counts = new Map(
    await change.tuples<[string, number]>('SELECT service_id, count(*)::int FROM accounts GROUP BY 1'),
  )
  const services = SERVICES.filter(({ id }) => counts.has(id)).map(({ id, title }) => ({ id, title }))
  const keyless = await change.query('SELECT FROM "auth.user" WHERE pk IS NULL LIMIT 1')
  if (keyless.length > 0) {
    findings.note(
      'unmatched_accounts',
      services.map(({ id, title }) => `${title}: ${counts.get(id)}`),
    )
    findings.imported.serviceAccounts = 0
    return
  }

  await assertResolves(change, 'accounts', 'pk', 'auth.user')
  await change.prisma.service.createMany({ data: services, skipDuplicates: true })
  if (counts.has('mumble')) findings.note('service_secrets', ['Mumble'])
  await noteRows(
    job,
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
  await insert(
    job,
    'serviceAccounts',
    `INSERT INTO service_accounts (service_id, user_id, external_id, username, display_name)
     SELECT service_id, k.id, external_id, coalesce(nullif(a.username, ''), users.username), nullif(display_name, '')
     FROM accounts a JOIN user_keys k ON k.key = a.pk JOIN users ON users.id = k.id
     ON CONFLICT (user_id, service_id) DO NOTHING`,
  )
}
