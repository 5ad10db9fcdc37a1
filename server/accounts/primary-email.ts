import { z } from 'zod'
import type { Change } from '../platform/change.ts'
import type { User } from '../platform/database/generated/client.ts'
import { callHooks } from '../platform/plugins/hooks.ts'
import { listNameKeys, nameKey, normalizeUnicode, straightenApostrophes } from '../platform/text.ts'
import { findVerifiedContact, saveVerifiedContact } from './ownership.ts'
import { isPlaceholderEmail } from './placeholders.ts'
import { toPluginUser } from './plugin-user.ts'

export const emailAddress = z
  .string()
  .trim()
  .max(254)
  // A mail server compares bytes, so the address is stored in the form that a mailbox has.
  .overwrite((address) => straightenApostrophes(normalizeUnicode(address, 'NFC')))
  .regex(/^[^\s\p{C}@<>,;"]+@[^\s\p{C}@<>,;".]+(\.[^\s\p{C}@<>,;".]+)+$/u, 'Expected an email address')

interface PrimaryEmailUpdate {
  readonly userId: number
  readonly email: string | null
  /** If this is given, the user is skipped unless this is still their primary address. */
  readonly ifStill?: string | null | undefined
}

type EmailChange = { userId: number; oldEmail: string | null; newEmail: string | null }

/**
 * Every change of a primary address goes through this function, so that each change gets its history row, its event and
 * its hook. The user's contacts are not changed. Returns the changes that were made.
 */
export async function setPrimaryEmails(
  change: Change,
  updates: readonly PrimaryEmailUpdate[],
): Promise<EmailChange[]> {
  const rows = updates.map(({ userId, email, ifStill }) => ({
    userId,
    email,
    ifStill,
    isUnconditional: ifStill === undefined,
  }))
  const changed = await change.query<EmailChange>(
    `WITH changed AS (
       UPDATE users SET email = wanted.email
       FROM json_to_recordset($1) AS wanted("userId" int, email text, "ifStill" text, "isUnconditional" boolean)
       JOIN users before ON before.id = "userId"
       WHERE users.id = "userId" AND before.email IS DISTINCT FROM wanted.email
         AND ("isUnconditional" OR before.email IS NOT DISTINCT FROM "ifStill")
       RETURNING "userId", before.email AS "oldEmail", wanted.email AS "newEmail"
     ), recorded AS (
       INSERT INTO email_changes (user_id, old_email, new_email, actor_name, created_at) SELECT *, $2, $3 FROM changed
     )
     SELECT * FROM changed ORDER BY "userId"`,
    [JSON.stringify(rows), change.actor.name, change.now],
  )
  if (changed.length === 0) return changed

  await change.prisma.link.deleteMany({
    where: { purpose: 'reset', userId: { in: changed.map(({ userId }) => userId) } },
  })
  for (const { userId, ...data } of changed) change.emit({ type: 'email_changed', userId, data })
  await callHooks(change, 'change_email', async (hook, context) => {
    for (const emailChange of changed)
      await hook({ ...emailChange, userId: String(emailChange.userId) }, context)
  })
  return changed
}

/**
 * Replaces primary addresses for an admin or a plugin. The new address counts as verified. The old address is removed
 * from the user's contacts, so that it can no longer be used to log in or to reset the password.
 */
export async function replaceEmails(
  change: Change,
  updates: readonly PrimaryEmailUpdate[],
): Promise<EmailChange[]> {
  const changed = await setPrimaryEmails(change, updates)
  await change.query(
    `DELETE FROM contacts USING json_to_recordset($1) AS old("userId" int, keys text[])
     WHERE user_id = "userId" AND kind = 'email' AND address_key = ANY(keys)`,
    [JSON.stringify(changed.map(({ userId, oldEmail }) => ({ userId, keys: listNameKeys(oldEmail ?? '') })))],
  )

  const changedUserIds = new Set(changed.map(({ userId }) => userId))
  for (const { userId, email: address, ifStill } of updates) {
    if (
      !address ||
      isPlaceholderEmail(change.app, address) ||
      (ifStill !== undefined && !changedUserIds.has(userId))
    )
      continue
    await saveVerifiedEmail(change, userId, address)
  }
  return changed
}

export async function requestEmailFromPlugins(change: Change, user: User): Promise<string | undefined> {
  const addresses = await callHooks(change, 'provide_email', async (hook, context) =>
    emailAddress.optional().parse(await hook({ user: toPluginUser(user) }, context)),
  )
  return addresses.find(Boolean)
}

/** Takes an address from a user. If it is their primary address, a plugin may provide another, such as a placeholder. */
export async function releaseEmail(change: Change, userId: number, address: string): Promise<void> {
  await change.prisma.contact.deleteMany({
    where: { userId, kind: 'email', addressKey: { in: listNameKeys(address) } },
  })
  const user = await change.prisma.user.findUnique({ where: { id: userId } })
  if (!user || nameKey(user.email ?? '') !== nameKey(address)) return
  const email = await requestEmailFromPlugins(change, { ...user, email: null })
  const owner = email && (await findVerifiedContact(change, { kind: 'email', address: email }))
  await replaceEmails(change, [
    { userId, email: email && (!owner || owner.userId === userId) ? email : null },
  ])
}

/** Marks an address as verified for a user. Other users lose the address, even if it is their primary address. */
export async function saveVerifiedEmail(change: Change, userId: number, address: string): Promise<void> {
  const otherUserIds = await saveVerifiedContact(change, userId, { kind: 'email', address })
  if (otherUserIds.length === 0) return
  const users = await change.prisma.user.findMany({ where: { id: { in: otherUserIds } } })
  const usingAsPrimary = users.filter(({ email }) => nameKey(email ?? '') === nameKey(address))
  await setPrimaryEmails(
    change,
    usingAsPrimary.map(({ id }) => ({ userId: id, email: null })),
  )
}
