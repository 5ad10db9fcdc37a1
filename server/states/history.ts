import type { Change } from '../platform/change.ts'
import type { ChangeOrigin } from '../platform/events/origin.ts'

const ORIGIN_TEXTS: Partial<Record<ChangeOrigin, string>> = {
  self: 'The user changed their characters.',
  approval: 'The held move was approved.',
  undo: 'What caused their last move was undone.',
  edit: 'The states were edited.',
  creation: 'A new state was made.',
}

/** Writes the history of moves that have been made. The reason names the facts that decide a user's state. */
export async function recordStateChanges(
  change: Change,
  moves: readonly { userId: number; from: number; to: number; origin: ChangeOrigin }[],
): Promise<void> {
  const rows = moves.map(({ userId, from, to, origin }) => ({
    userId,
    from,
    to,
    cause: ORIGIN_TEXTS[origin],
  }))
  await change.query(
    `INSERT INTO state_changes
       (user_id, old_state_id, old_state_name, new_state_id, new_state_name, reason, actor_name, created_at)
     SELECT u.id, old.id, old.name, new.id, new.name,
       concat_ws(' ', cause, CASE
         WHEN NOT u.is_active THEN 'The user is deactivated.'
         WHEN c.id IS NULL THEN 'The user has no main character.'
         WHEN c.id = ANY(new.character_ids) THEN format('The main character, %s, is listed in %s.', c.name, new.name)
         ELSE format('The main character, %s, is in %s.', c.name, corporation.name || coalesce(' (' || alliance.name || ')', ''))
       END), $2, $3
     FROM json_to_recordset($1) AS move("userId" int, "from" int, "to" int, cause text)
     JOIN users u ON u.id = "userId" JOIN states old ON old.id = "from" JOIN states new ON new.id = "to"
     LEFT JOIN characters c ON c.id = u.main_character_id
     LEFT JOIN organizations corporation ON corporation.id = c.corporation_id
     LEFT JOIN organizations alliance ON alliance.id = c.alliance_id
     ORDER BY u.id`,
    [JSON.stringify(rows), change.actor.name, change.now],
  )
}

/** Deletes a user's history, whose reasons name their characters. The states keep the counts of their past days. */
export async function eraseStateChanges(change: Change, userId: number): Promise<void> {
  await change.query(
    `WITH erased AS (DELETE FROM state_changes WHERE user_id = $1 RETURNING *)
     INSERT INTO erased_state_moves (state_id, delta, created_at)
     SELECT states.id, 1, joined_at FROM users, states WHERE users.id = $1 AND is_guest
     UNION ALL SELECT old_state_id, -1, created_at FROM erased
     UNION ALL SELECT new_state_id, 1, created_at FROM erased
     UNION ALL SELECT state_id, -1, $2 FROM users WHERE id = $1`,
    [userId, change.now],
  )
}
