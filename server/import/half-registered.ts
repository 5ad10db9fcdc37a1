import { addNotesFromQuery, type ImportContext } from './context.ts'

const INACTIVE_WITHOUT_ADDRESS = 'NOT u.is_active AND u.email IS NULL'

/**
 * Alliance Auth makes an inactive user at a character's first login, and saves the address only when it is confirmed.
 * So it lets every inactive user without an address register, even one whom an admin has deactivated. Muster also asks
 * that nothing shows the account to have been in use, or to have been made by an admin.
 */
const NEVER_USED = `u.last_login IS NULL AND u.hash IS NULL AND NOT u.has_foreign_hash
  AND NOT u.is_staff AND NOT u.is_superuser AND cardinality(u.user_permissions) = 0`

export async function markHalfRegisteredUsers(context: ImportContext): Promise<void> {
  const users = `FROM "auth.user" u JOIN user_keys k ON k.key = u.natural_key WHERE ${INACTIVE_WITHOUT_ADDRESS}`
  await context.change.query(
    `UPDATE users SET is_half_registered = true WHERE id IN (SELECT k.id ${users} AND ${NEVER_USED})`,
  )
  await addNotesFromQuery(
    context,
    'half_registered',
    `SELECT username ${users} AND ${NEVER_USED} ORDER BY k.id`,
  )
  await addNotesFromQuery(
    context,
    'deactivated_without_address',
    `SELECT username ${users} AND NOT (${NEVER_USED}) ORDER BY k.id`,
  )
}
