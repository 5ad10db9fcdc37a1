import type { App } from '../platform/app.ts'
import type { Db } from '../platform/database/client.ts'
import { pruneRows } from '../platform/database/prune.ts'
import type { Job } from '../platform/jobs.ts'
import { DAY, addMilliseconds } from '../platform/time.ts'
import { LOGIN_ACTION } from './logins.ts'
import { PERSONAL_FIELDS } from './redact.ts'

export const pruneAuditLog = ({ db, now, config }: App): Job => ({
  name: 'audit-log.prune',
  schedule: '47 * * * *',
  run: (_data, signal) =>
    pruneRows(
      db,
      'audit_log',
      'created_at < $1',
      [addMilliseconds(now(), -config.auditLog.retentionDays * DAY)],
      signal,
    ),
})

/**
 * Removes the personal data from the entries about a deleted user. The username and everything that the user did to
 * others stay, because deleting an account must not hide its actions.
 */
export async function erasePersonalData(db: Db, userId: number): Promise<void> {
  await db.query(
    `UPDATE audit_log
     SET input = input - $2::text[], address = CASE WHEN action = $3 THEN NULL ELSE address END
     WHERE targets @> $1`,
    [JSON.stringify([{ type: 'USER', id: String(userId) }]), PERSONAL_FIELDS, LOGIN_ACTION],
  )
}
