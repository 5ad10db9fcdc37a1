import type { Change } from '../../platform/change.ts'
import { toStorableJson } from '../../platform/database/json.ts'
import { toStoredReason } from '../../platform/database/stored-text.ts'
import type { ChangeOrigin } from '../../platform/events/origin.ts'
import type { TranslatableText } from '../../platform/message.ts'
import type { ServiceAccountRow } from './rows.ts'

/** Why an account is opened or closed. */
export interface AccountMove {
  readonly row: ServiceAccountRow
  /** For the user's history. */
  readonly reason: TranslatableText
  /** By default the move is the actor's act on this user. */
  readonly origin?: ChangeOrigin | undefined
}

/** Writes the history, and tells filters and subscribers that these accounts were opened or closed. */
export async function recordAccountMoves(
  change: Change,
  moves: readonly AccountMove[],
  opened: boolean,
): Promise<void> {
  for (const { row, origin } of moves) {
    change.emit({
      type: 'service_account_changed',
      userId: row.userId,
      data: { serviceId: row.serviceId },
      origin,
    })
  }
  await change.query(
    `INSERT INTO service_account_changes (user_id, service_id, reason, translatable_reason, opened, actor_name, created_at)
     SELECT *, $2, $3, $4
     FROM json_to_recordset($1) AS move("userId" int, "serviceId" text, reason text, "translatableReason" json)`,
    [
      toStorableJson(
        moves.map(({ row: { userId, serviceId }, reason }) => ({
          userId,
          serviceId,
          ...toStoredReason(reason),
        })),
      ),
      opened,
      change.actor.name,
      change.now,
    ],
  )
}
