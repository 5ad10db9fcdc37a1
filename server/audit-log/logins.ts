import { ANONYMOUS } from '../platform/access/actor.ts'
import type { App } from '../platform/app.ts'
import { errorToActionResult, insertThrottledEntry } from './entries.ts'
import { findAuditTargets } from './targets.ts'

export const LOGIN_ACTION = 'login'

/** Each member is a piece of SQL, such as `$1`, and never a value. */
interface LoginEntrySqlParts {
  /** A table or `WITH` query that has the user's `id` and `username`. */
  readonly userTable: string
  readonly now: string
  readonly backendId: string
  readonly address: string
  /** A condition on recording it at all. */
  readonly condition?: string
  /** With it, only the first login with this key is recorded. */
  readonly repeatKey?: string
}

/**
 * SQL that records the login of the user `u`, for a `WITH` in a statement that the login makes anyway. That costs
 * no round trip, and the login and its entry commit together.
 */
export const buildLoginEntrySql = ({
  userTable,
  now,
  backendId,
  address,
  condition = 'true',
  repeatKey = 'NULL',
}: LoginEntrySqlParts): string => `
  INSERT INTO audit_log (created_at, action, outcome, actor_id, actor_name, backend_id, address, targets, repeat_key)
  SELECT ${now}, '${LOGIN_ACTION}', 'succeeded', id, username, ${backendId}, ${address},
    jsonb_build_array(jsonb_build_object('type', 'USER', 'id', id::text, 'name', username)), ${repeatKey}
  FROM ${userTable} WHERE ${condition} AND NOT EXISTS (SELECT FROM audit_log WHERE repeat_key = ${repeatKey})
  ON CONFLICT DO NOTHING`

interface FailedLogin {
  readonly address: string
  readonly backendId: string | undefined
  /** Whose account was tried. The name as typed is never kept, since it may be a password in the wrong field. */
  readonly userId: number | undefined
}

export async function recordFailedLogin(
  app: App,
  { userId, ...source }: FailedLogin,
  error: unknown,
): Promise<void> {
  try {
    // Asked even for nobody, so that the time taken does not tell whether the account exists.
    const targets = await findAuditTargets(app.db, [{ entity: 'User', id: String(userId) }])
    await insertThrottledEntry(app, {
      action: LOGIN_ACTION,
      actor: ANONYMOUS,
      ...source,
      targets,
      ...errorToActionResult(error),
    })
  } catch (auditError) {
    app.log.error({ err: auditError }, 'A failed login is missing from the audit log')
  }
}
