import type { Change } from '../platform/change.ts'
import type { Db } from '../platform/database/client.ts'
import { toStorableJson } from '../platform/database/json.ts'
import { toStoredReason } from '../platform/database/stored-text.ts'
import type { ChangeOrigin } from '../platform/events/origin.ts'
import { joinTexts, translatable, type OwnedMessage } from '../platform/message.ts'

const ORIGIN_TEXTS: Partial<Record<ChangeOrigin, OwnedMessage>> = {
  self: translatable('The user changed their characters.'),
  approval: translatable('The held move was approved.'),
  undo: translatable('What caused their last move was undone.'),
  edit: translatable('The states were edited.'),
  creation: translatable('A new state was made.'),
}

interface Move {
  readonly userId: number
  readonly from: number
  readonly to: number
  readonly origin: ChangeOrigin
}

/** A move, with the facts that decide the user's state. */
interface MoveFacts extends Move {
  readonly isActive: boolean
  readonly state: string
  readonly character: string | null
  readonly isListed: boolean | null
  readonly corporation: string
  readonly alliance: string | null
}

function describeFacts({
  isActive,
  state,
  character,
  isListed,
  corporation,
  alliance,
}: MoveFacts): OwnedMessage {
  if (!isActive) return translatable('The user is deactivated.')
  if (character === null) return translatable('The user has no main character.')
  if (isListed)
    return translatable('The main character, {character}, is listed in {state}.', { character, state })
  return alliance === null
    ? translatable('The main character, {character}, is in {corporation}.', { character, corporation })
    : translatable('The main character, {character}, is in {corporation} ({alliance}).', {
        character,
        corporation,
        alliance,
      })
}

/** Gives each move a reason, which names the facts that decide the user's state. */
export async function explainStateMoves(db: Db, moves: readonly Move[]) {
  const facts = await db.query<MoveFacts>(
    `SELECT move.*, u.is_active AS "isActive", new.name AS state, c.name AS character,
       c.id = ANY(new.character_ids) AS "isListed", corporation.name AS corporation, alliance.name AS alliance
     FROM json_to_recordset($1) AS move("userId" int, "from" int, "to" int, origin text)
     JOIN users u ON u.id = "userId" JOIN states new ON new.id = "to"
     LEFT JOIN characters c ON c.id = u.main_character_id
     LEFT JOIN organizations corporation ON corporation.id = c.corporation_id
     LEFT JOIN organizations alliance ON alliance.id = c.alliance_id`,
    [JSON.stringify(moves.map(({ userId, from, to, origin }) => ({ userId, from, to, origin })))],
  )
  return facts.map((move) => {
    const { userId, from, to, origin } = move
    const sentences = [ORIGIN_TEXTS[origin] ?? [], describeFacts(move)].flat()
    return { userId, from, to, reason: joinTexts(sentences, ' ') }
  })
}

/** Writes the history of moves that have been made. */
export async function recordStateChanges(change: Change, moves: readonly Move[]): Promise<void> {
  const explained = await explainStateMoves(change, moves)
  const rows = explained.map((move) => ({ ...move, ...toStoredReason(move.reason) }))
  await change.query(
    `INSERT INTO state_changes (user_id, old_state_id, old_state_name, new_state_id, new_state_name,
       reason, translatable_reason, actor_name, created_at)
     SELECT "userId", old.id, old.name, new.id, new.name, reason, "translatableReason", $2, $3
     FROM json_to_recordset($1) AS move("userId" int, "from" int, "to" int, reason text, "translatableReason" json)
     JOIN states old ON old.id = "from" JOIN states new ON new.id = "to"
     ORDER BY "userId"`,
    [toStorableJson(rows), change.actor.name, change.now],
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
