import { addNotesFromQuery, type ImportContext } from './context.ts'

/**
 * Joins the exported accounts `a` to the stored accounts `s` that are still as they were imported. An account gets its id
 * on Mumble with its first password, so one with an id has a password that its user has set since.
 */
const UNREGISTERED_SQL = `a.service_id = 'mumble' AND k.key = a.pk AND (s.service_id, s.user_id) = (a.service_id, k.id)
  AND s.phase = 'active' AND s.external_id IS NULL AND s.activated_at IS NULL`

/** Keeps the password hashes of Mumble's accounts, so that their users can log in as before. */
export async function importMumblePasswords(context: ImportContext): Promise<void> {
  await addNotesFromQuery(
    context,
    'service_secrets',
    `SELECT format('%s on Mumble', users.username) FROM accounts a, user_keys k, service_accounts s, users
     WHERE ${UNREGISTERED_SQL} AND users.id = k.id AND a.hash IS NULL ORDER BY k.id`,
  )
  const updated = await context.change.query(
    `UPDATE service_accounts s SET imported_username = a.username, imported_password_hash = a.hash
     FROM accounts a, user_keys k WHERE ${UNREGISTERED_SQL} AND a.hash IS NOT NULL RETURNING 1`,
  )
  if (updated.length > 0) context.report.addNotes('mumble_passwords', [`${updated.length} on Mumble`])
}
