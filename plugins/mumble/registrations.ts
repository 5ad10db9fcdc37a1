import { randomUUID } from 'node:crypto'
import { ServiceError, type Account, type NewAccount, type ServiceUser } from '@muster-auth/sdk'
import type { MumbleContext } from './ice/client.ts'
import { findFreeName } from './names.ts'
import { findRegistration, toMarkerEmail, type Registration } from './ownership.ts'

const KICK_REASON = 'Your account has been closed.'

/** The mark is the account's id, because Mumble's own id could pass from one user to another. */
const toNewAccount = (username: string, mark: string): NewAccount => ({ username, externalId: mark })

/**
 * Calls `attempt` with the first free name for a nickname, and again if somebody else took that name first.
 * `attempt` returns undefined when Mumble refuses the name. Mumble refuses a taken name and a forbidden name in
 * the same way, so a name that still looks free after a refusal is forbidden.
 */
async function withFreeName<Result>(
  { mumble }: MumbleContext,
  nickname: string,
  ownId: number | undefined,
  attempt: (name: string) => Promise<Result | undefined>,
): Promise<Result> {
  let refusedName: string | undefined
  for (;;) {
    const otherNames = [...(await mumble.names())].flatMap(([id, name]) => (id === ownId ? [] : name))
    const name = findFreeName(nickname, '_', ['SuperUser', ...otherNames])
    if (name === refusedName)
      throw ServiceError.permanent(`The name "${name}" is not allowed on this server.`)
    const result = await attempt(name)
    if (result !== undefined) return result
    refusedName = name
  }
}

async function saveMumbleId({ sql, transaction }: MumbleContext, userId: string, id: number): Promise<void> {
  await transaction(async () => {
    // If another user had this id, an admin has unregistered that user by hand.
    await sql`DELETE FROM registrations WHERE mumble_id = ${id} AND user_id <> ${userId}`
    await sql`UPDATE registrations SET mumble_id = ${id} WHERE user_id = ${userId}`
  })
}

/** Mumble accepts a known certificate without a password, so a new password also clears the certificate. */
const replacePassword = ({ mumble }: MumbleContext, { id, claim }: Registration, password: string) =>
  mumble.update(id, { password, certificateHash: '', email: toMarkerEmail(claim) })

/** Registers a user, or sets the password of the registration that an earlier call created. */
export async function register(
  context: MumbleContext,
  user: ServiceUser,
  password: string,
): Promise<NewAccount> {
  const { id: userId, nickname } = user
  const existing = await findRegistration(context, { userId })
  if (existing && (await replacePassword(context, existing, password))) {
    await saveMumbleId(context, userId, existing.id)
    return toNewAccount(existing.name, existing.claim.mark)
  }

  const mark = randomUUID()
  return withFreeName(context, nickname, undefined, async (name) => {
    await context.sql`
      INSERT INTO registrations (user_id, mark, name, nickname) VALUES (${userId}, ${mark}, ${name}, ${nickname})
      ON CONFLICT (user_id) DO UPDATE SET mark = ${mark}, mumble_id = NULL, name = ${name}, nickname = ${nickname}`
    const id = await context.mumble.register({ name, password, email: toMarkerEmail({ mark }) })
    if (id === undefined) {
      await context.sql`DELETE FROM registrations WHERE user_id = ${userId}`
      return undefined
    }
    await saveMumbleId(context, userId, id)
    return toNewAccount(name, mark)
  })
}

export async function setPassword(
  context: MumbleContext,
  account: Account,
  password: string,
): Promise<NewAccount> {
  const registration = await findRegistration(context, account)
  if (!registration || !(await replacePassword(context, registration, password))) throw ServiceError.gone()
  return toNewAccount(registration.name, registration.claim.mark)
}

/** Returns the name that the user logs in with from now on. */
export async function rename(context: MumbleContext, account: Account, nickname: string): Promise<string> {
  const registration = await findRegistration(context, account)
  if (!registration) throw ServiceError.gone()
  const { id, name: currentName, claim } = registration

  async function attempt(name: string) {
    await context.sql`
      UPDATE registrations SET name = ${name}, nickname = ${nickname} WHERE user_id = ${claim.userId}`
    const isDone =
      name === currentName || (await context.mumble.update(id, { name, email: toMarkerEmail(claim) }))
    return isDone ? name : undefined
  }
  return withFreeName(context, nickname, id, attempt)
}

/** Closes a user's registration, if they have one, and disconnects them. */
export async function unregister(context: MumbleContext, account: Account): Promise<void> {
  const { mumble, sql } = context
  const registration = await findRegistration(context, account)
  if (registration) {
    // The order matters. With a working password, a kicked client could reconnect at once. A client that is
    // unregistered first stays connected, and can no longer be found by its user id.
    await replacePassword(context, registration, randomUUID())
    for (const { session, userId } of await mumble.clients()) {
      if (userId === registration.id) await mumble.kick(session, KICK_REASON)
    }
    await mumble.unregister(registration.id)
  }
  await sql`DELETE FROM registrations WHERE user_id = ${account.userId}`
}
