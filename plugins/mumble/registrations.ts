import { randomUUID } from 'node:crypto'
import { setTimeout as sleep } from 'node:timers/promises'
import {
  ServiceError,
  type Account,
  type NewAccount,
  type PluginContext,
  type ServiceUser,
} from '@muster-auth/sdk'
import { restoreStoredRules } from './acl.ts'
import type { MumbleContext } from './ice/client.ts'
import { findFreeName } from './names.ts'
import { findRegistration, toMarkerEmail, type Registration } from './ownership.ts'
import { notePasswordIsSet, replacePassword, setRandomPassword } from './passwords.ts'

const KICK_REASON = 'Your account has been closed.'
const MAX_KICKS = 4
const KICK_PAUSE_MS = 100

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
  const keptNames = ['SuperUser']
  for (;;) {
    const otherNames = [...(await mumble.names())].flatMap(([id, name]) => (id === ownId ? [] : name))
    const name = findFreeName(nickname, '_', [...keptNames, ...otherNames])
    // Mumble keeps more names than it lists. Its database may ignore accents, and 1.6 keeps the former name of
    // a renamed registration until it restarts.
    const holderId = await mumble.nameHolder(name)
    if (holderId !== undefined && holderId !== ownId) {
      keptNames.push(name)
      continue
    }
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

/** Registers a user, or sets the password of the registration that an earlier call created. */
export async function register(
  context: MumbleContext,
  user: ServiceUser,
  password: string,
): Promise<NewAccount> {
  const { id: userId, nickname } = user
  const existing = await findRegistration(context, { userId })
  if (existing && (await replacePassword(context, existing.id, existing.claim, password))) {
    await saveMumbleId(context, userId, existing.id)
    return toNewAccount(existing.name, existing.claim.mark)
  }

  const mark = randomUUID()
  return withFreeName(context, nickname, undefined, async (name) => {
    await context.sql`
      INSERT INTO registrations (user_id, mark, name, nickname, passwordless_since)
      VALUES (${userId}, ${mark}, ${name}, ${nickname}, ${context.now()})
      ON CONFLICT (user_id) DO UPDATE SET mark = ${mark}, mumble_id = NULL, name = ${name}, nickname = ${nickname},
        passwordless_since = excluded.passwordless_since`
    const id = await context.mumble.register({ name, password, email: toMarkerEmail({ mark }) })
    if (id === undefined) {
      await context.sql`DELETE FROM registrations WHERE user_id = ${userId}`
      return undefined
    }
    // Some builds of 1.6 drop the password of a new registration. Setting it again does no harm on the others.
    if (!(await replacePassword(context, id, { userId, mark }, password))) {
      throw new Error(`Mumble registered "${name}", but refused its password.`)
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
  if (!registration || !(await replacePassword(context, registration.id, registration.claim, password)))
    throw ServiceError.gone()
  return toNewAccount(registration.name, registration.claim.mark)
}

/** Returns the name that the user logs in with from now on, and whether they need a new password. */
export async function rename(context: MumbleContext, account: Account, nickname: string) {
  const { mumble, sql } = context
  const registration = await findRegistration(context, account)
  if (!registration) throw ServiceError.gone()
  const { id, name: currentName, claim } = registration
  const clearsPassword = (name: string) => mumble.quirks.clearsPasswordOnRename && name !== currentName

  async function attempt(name: string) {
    await sql`UPDATE registrations SET name = ${name}, nickname = ${nickname} WHERE user_id = ${claim.userId}`
    if (clearsPassword(name)) {
      await sql`
        UPDATE registrations SET has_lost_password = true, passwordless_since = ${context.now()}
        WHERE user_id = ${claim.userId}`
    }
    if (name === currentName || (await mumble.update(id, { name, email: toMarkerEmail(claim) }))) return name
    // A rename that is refused leaves the password as it was.
    if (!claim.hasLostPassword) await notePasswordIsSet(context, claim.userId)
    return undefined
  }
  const username = await withFreeName(context, nickname, id, attempt)
  // The claim tells of an earlier call, which may have ended before it could set a password or report the loss.
  const lostPassword = clearsPassword(username) || claim.hasLostPassword
  if (lostPassword) await setRandomPassword(context, registration)
  return { username, lostPassword }
}

/** Mumble answers a kick before the client's connection has closed, so this waits until the client is gone. */
export async function disconnect(
  { mumble, signal }: MumbleContext<PluginContext>,
  { id, name }: Pick<Registration, 'id' | 'name'>,
): Promise<void> {
  for (let kicks = 0; ; kicks++) {
    const clients = (await mumble.clients()).filter(({ userId }) => userId === id)
    if (clients.length === 0) return
    if (kicks === MAX_KICKS) throw new Error(`"${name}" is still connected after ${MAX_KICKS} kicks.`)
    for (const { session } of clients) await mumble.kick(session, KICK_REASON)
    await sleep(kicks * KICK_PAUSE_MS, undefined, { signal })
  }
}

/** Closes a user's registration, if they have one, and disconnects them. */
export async function unregister(context: MumbleContext, account: Account): Promise<void> {
  const { mumble, sql } = context
  const registration = await findRegistration(context, account)
  if (registration) {
    const { id, name, claim } = registration
    // The order matters. With a working password, a kicked client could reconnect at once. A client that is
    // unregistered first stays connected, and can no longer be found by its user id.
    if (!(await replacePassword(context, id, claim, randomUUID()))) {
      throw new Error(`Mumble refused to replace the password of "${name}".`)
    }
    await disconnect(context, registration)
    await mumble.unregister(id)
  }
  // Mumble saves each channel in whose groups the user was. An interrupted call may have caused that too.
  await restoreStoredRules(mumble)
  await sql`DELETE FROM registrations WHERE user_id = ${account.userId}`
}
