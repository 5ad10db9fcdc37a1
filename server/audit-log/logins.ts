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
  /** The login is recorded only if this condition is true. */
  readonly condition?: string
  /** If this is given, only the first login with this key is recorded. */
  readonly repeatKey?: string
}

/**
 * Builds SQL that records a successful login, for a `WITH` clause of a statement that the login runs anyway. The entry
 * then costs no round trip, and commits together with the login.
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
  /** The user whose account was tried. The typed name is never stored, because it may be a misplaced password. */
  readonly userId: number | undefined
}

export async function recordFailedLogin(
  app: App,
  { userId, ...source }: FailedLogin,
  error: unknown,
): Promise<void> {
  try {
    // The query runs even without a user, so that timing does not reveal whether the account exists.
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
