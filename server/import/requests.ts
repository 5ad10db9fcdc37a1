import { insert, noteRows, type Job } from './job.ts'
import { assertResolves, lookupFor, type Resolve } from './staging.ts'

/** Brings open requests to join or leave, and the log of decided ones. */
export async function importRequests(job: Job, group: Resolve<number>): Promise<void> {
  const { change } = job
  await assertResolves(change, 'groupmanagement.grouprequest', 'user', 'auth.user')
  await assertResolves(change, 'groupmanagement.requestlog', 'request_actor', 'auth.user')

  const groups = await lookupFor(change, 'groupmanagement.grouprequest', '"group"', group)
  const requests = `(
    SELECT ($1::jsonb ->> r.group)::int AS group_id, k.id AS user_id, leave_request, pk,
      row_number() OVER (PARTITION BY r.group, k.id ORDER BY length(pk) DESC, pk DESC) = 1 AS is_latest
    FROM "groupmanagement.grouprequest" r JOIN user_keys k ON k.key = r.user) requests`
  await insert(
    job,
    'requests',
    `INSERT INTO group_requests (group_id, user_id, kind, created_at)
     SELECT group_id, user_id, CASE WHEN leave_request THEN 'leave' ELSE 'join' END::request_kind, $2
     FROM ${requests} WHERE is_latest ORDER BY length(pk), pk`,
    [groups, change.now],
  )
  await noteRows(
    job,
    'dropped_requests',
    `SELECT format('%s in %s', username, name) FROM ${requests}
     JOIN users ON users.id = user_id JOIN groups ON groups.id = group_id WHERE NOT is_latest ORDER BY 1`,
    [groups],
  )

  // The log names the applicant only in a text, "username:group".
  await insert(
    job,
    'requestDecisions',
    `INSERT INTO request_decisions (group_id, username, kind, approved, decided_by, decided_at)
     SELECT ($1::jsonb ->> log.group)::int, coalesce(applicant.username, split_part(request_info, ':', 1)),
       CASE request_type WHEN true THEN 'leave' WHEN false THEN 'join' ELSE 'removal' END::request_kind,
       action, actor.username, date
     FROM "groupmanagement.requestlog" log
     JOIN user_keys k ON k.key = request_actor JOIN users actor ON actor.id = k.id
     LEFT JOIN "auth.user" applicant ON natural_key = json_build_array(split_part(request_info, ':', 1))::text
     ORDER BY date, log.line`,
    [await lookupFor(change, 'groupmanagement.requestlog', '"group"', group)],
  )
}
