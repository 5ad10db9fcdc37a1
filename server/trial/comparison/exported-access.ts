import type { NamedEntity } from '@muster-auth/sdk'
import type { Db } from '../../platform/database/client.ts'

export interface ExportedAccount {
  readonly serviceId: string
  /** Null if Alliance Auth gives no name, or if its format cannot be translated. */
  readonly name: string | null
  readonly roles: readonly string[]
}

/** What a user has in Alliance Auth. The ids are Muster's, and the names are those of the export. */
export interface ExportedAccess {
  readonly state: NamedEntity
  readonly groups: readonly NamedEntity[]
  readonly accounts: readonly ExportedAccount[]
}

export interface ExportedUserRow {
  readonly userId: number
  readonly username: string
  readonly access: ExportedAccess
}

const SELECT_USERS = 'SELECT user_id AS "userId", username, access FROM exported_users'

export const loadExportedUsers = (db: Db, userIds: readonly number[]): Promise<ExportedUserRow[]> =>
  db.query(`${SELECT_USERS} WHERE user_id = ANY($1) ORDER BY 1`, [userIds])

export const loadDeletedExportedUsers = (db: Db): Promise<ExportedUserRow[]> =>
  db.query(`${SELECT_USERS} WHERE NOT EXISTS (SELECT FROM users WHERE id = user_id)`)
