import { insertAndCount, addNotesFromQuery, type ImportContext } from './context.ts'
import { assertReferencesExist, buildKeyLookup, type KeyResolver } from './references.ts'

/** Imports open requests to join or leave a group, and the log of decided requests. */
export async function importRequests(
  context: ImportContext,
  resolveGroup: KeyResolver<number>,
): Promise<void> {
  const { change } = context
  await assertReferencesExist(change, 'groupmanagement.grouprequest', 'user', 'auth.user')
  await assertReferencesExist(change, 'groupmanagement.requestlog', 'request_actor', 'auth.user')

  const groupLookup = await buildKeyLookup(change, 'groupmanagement.grouprequest', '"group"', resolveGroup)
  const requests = `(
    SELECT ($1::jsonb ->> r.group)::int AS group_id, k.id AS user_id, leave_request, pk,
      row_number() OVER (PARTITION BY $1::jsonb ->> r.group, k.id ORDER BY length(pk) DESC, pk DESC) = 1 AS is_latest
    FROM "groupmanagement.grouprequest" r JOIN user_keys k ON k.key = r.user) requests`
  await insertAndCount(
    context,
    'requests',
    `INSERT INTO group_requests (group_id, user_id, kind, created_at)
     SELECT group_id, user_id, CASE WHEN leave_request THEN 'leave' ELSE 'join' END::request_kind, $2
     FROM ${requests} WHERE is_latest ORDER BY length(pk), pk`,
    [groupLookup, change.now],
  )
  await addNotesFromQuery(
    context,
    'dropped_requests',
    `SELECT format('%s in %s', username, name) FROM ${requests}
     JOIN users ON users.id = user_id JOIN groups ON groups.id = group_id WHERE NOT is_latest ORDER BY 1`,
    [groupLookup],
  )

  // The log names the applicant only inside a text of the form "username:group".
  await insertAndCount(
    context,
    'requestDecisions',
    `INSERT INTO request_decisions (group_id, user_id, username, kind, approved, decided_by, decided_at)
     SELECT ($1::jsonb ->> log.group)::int, applicant_key.id,
       coalesce(applicant.username, split_part(request_info, ':', 1)),
       CASE request_type WHEN true THEN 'leave' WHEN false THEN 'join' ELSE 'removal' END::request_kind,
       action, actor.username, date
     FROM "groupmanagement.requestlog" log
     JOIN user_keys k ON k.key = request_actor JOIN users actor ON actor.id = k.id
     LEFT JOIN "auth.user" applicant ON natural_key = json_build_array(split_part(request_info, ':', 1))::text
     LEFT JOIN user_keys applicant_key ON applicant_key.key = applicant.natural_key
     ORDER BY date, log.line`,
    [await buildKeyLookup(change, 'groupmanagement.requestlog', '"group"', resolveGroup)],
  )
}
