import { z } from 'zod'
import type { Change } from '../platform/change.ts'
import { callHooks } from '../platform/plugins/hooks.ts'
import { nameKey } from '../platform/validation.ts'
import { recordOwner } from './ownership.ts'
import { isPlaceholderEmail } from './placeholders.ts'

export const emailAddress = z
  .string()
  .trim()
  .max(254)
  .regex(/^[^\s\p{C}@<>,;"]+@[^\s\p{C}@<>,;".]+(\.[^\s\p{C}@<>,;".]+)+$/u, 'Expected an email address')

export interface PrimaryEmail {
  readonly userId: number
  readonly email: string | null
  /** Skips the user unless this is still their address. */
  readonly ifStill?: string | null | undefined
}

type EmailMove = { userId: number; oldEmail: string | null; newEmail: string | null }

/**
 * The one place where a primary address changes, so that each change has its history, its event and its hook.
 * It leaves the user's list of addresses alone. Returns the changes that were made.
 */
export async function setPrimaryEmails(
  change: Change,
  wanted: readonly PrimaryEmail[],
): Promise<EmailMove[]> {
  const rows = wanted.map(({ userId, email, ifStill }) => ({
    userId,
    email,
    ifStill,
    always: ifStill === undefined,
  }))
  const moves = await change.query<EmailMove>(
    `WITH moved AS (
       UPDATE users SET email = wanted.email
       FROM json_to_recordset($1) AS wanted("userId" int, email text, "ifStill" text, always boolean)
       JOIN users before ON before.id = "userId"
       WHERE users.id = "userId" AND before.email IS DISTINCT FROM wanted.email
         AND (always OR before.email IS NOT DISTINCT FROM "ifStill")
       RETURNING "userId", before.email AS "oldEmail", wanted.email AS "newEmail"
     ), recorded AS (
       INSERT INTO email_changes (user_id, old_email, new_email, actor_name, created_at) SELECT *, $2, $3 FROM moved
     )
     SELECT * FROM moved ORDER BY "userId"`,
    [JSON.stringify(rows), change.actor.name, change.now],
  )
  if (moves.length === 0) return moves

  await change.prisma.link.deleteMany({
    where: { purpose: 'reset', userId: { in: moves.map(({ userId }) => userId) } },
  })
  for (const { userId, ...data } of moves) change.emit({ type: 'email_changed', userId, data })
  await callHooks(change, 'change_email', async (hook, context) => {
    for (const move of moves) await hook({ ...move, userId: String(move.userId) }, context)
  })
  return moves
}

/**
 * Replaces primary addresses on the word of an admin or a plugin, which counts as verifying them. The old
 * address leaves the user's list, so that it can no longer be used to log in or to reset the password.
 */
export async function replaceEmails(change: Change, wanted: readonly PrimaryEmail[]): Promise<EmailMove[]> {
  const moves = await setPrimaryEmails(change, wanted)
  await change.query(
    `DELETE FROM contacts USING unnest($1::int[], $2::text[]) AS old(user_id, key)
     WHERE (contacts.user_id, kind, address_key) = (old.user_id, 'email', key)`,
    [moves.map(({ userId }) => userId), moves.map(({ oldEmail }) => nameKey(oldEmail ?? ''))],
  )

  const moved = new Set(moves.map(({ userId }) => userId))
  for (const { userId, email: address, ifStill } of wanted) {
    if (!address || isPlaceholderEmail(change.app, address) || (ifStill !== undefined && !moved.has(userId)))
      continue
    await proveEmail(change, userId, address)
  }
  return moves
}

/** Gives an address to the user who has proved it. Whoever else had claimed it loses it, even as their primary. */
export async function proveEmail(change: Change, userId: number, address: string): Promise<void> {
  const losers = await recordOwner(change, userId, { kind: 'email', address })
  if (losers.length === 0) return
  const users = await change.prisma.user.findMany({ where: { id: { in: losers } } })
  const shownAsTheirs = users.filter(({ email }) => nameKey(email ?? '') === nameKey(address))
  await setPrimaryEmails(
    change,
    shownAsTheirs.map(({ id }) => ({ userId: id, email: null })),
  )
}
