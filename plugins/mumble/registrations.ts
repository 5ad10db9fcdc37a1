import { randomUUID } from 'node:crypto'
import { ServiceError, type Account, type NewAccount, type ServiceUser } from '@muster-auth/sdk'
import type { Context } from './context.ts'
import { freeName } from './names.ts'
import { addressOf, findRegistration, type Registration } from './ownership.ts'

const FAREWELL = 'Your account has been closed.'

/** The mark is the account's id, since Mumble's own could pass from one user to another. */
const accountOf = (username: string, mark: string): NewAccount => ({ username, externalId: mark })

/**
 * Calls `attempt` with the first free name for a nickname, and again if somebody else was quicker. It answers
 * with nothing when Mumble refuses, which Mumble does alike for a name that is taken and one that it forbids.
 */
async function underFreeName<Result>(
  { mumble }: Context,
  nickname: string,
  ownId: number | undefined,
  attempt: (name: string) => Promise<Result | undefined>,
): Promise<Result> {
  let refused: string | undefined
  for (;;) {
    const others = [...(await mumble.names())].flatMap(([id, name]) => (id === ownId ? [] : name))
    const name = freeName(nickname, '_', ['SuperUser', ...others])
    if (name === refused) throw ServiceError.permanent(`The name "${name}" is not allowed on this server.`)
    const result = await attempt(name)
    if (result !== undefined) return result
    refused = name
  }
}

async function noteId({ sql, transaction }: Context, userId: string, id: number): Promise<void> {
  await transaction(async () => {
    // Whoever had this id before has been unregistered by hand.
    await sql`DELETE FROM registrations WHERE mumble_id = ${id} AND user_id <> ${userId}`
    await sql`UPDATE registrations SET mumble_id = ${id} WHERE user_id = ${userId}`
  })
}

/** Mumble lets a certificate in without a password once it has seen both, so the old one must be forgotten. */
const replacePassword = ({ mumble }: Context, { id, claim }: Registration, password: string) =>
  mumble.update(id, { password, certificateHash: '', email: addressOf(claim) })

/** Registers a user, or gives the password to the registration that an earlier call made. */
export async function register(context: Context, user: ServiceUser, password: string): Promise<NewAccount> {
  const { id: userId, nickname } = user
  const earlier = await findRegistration(context, { userId })
  if (earlier && (await replacePassword(context, earlier, password))) {
    await noteId(context, userId, earlier.id)
    return accountOf(earlier.name, earlier.claim.mark)
  }

  const mark = randomUUID()
  return underFreeName(context, nickname, undefined, async (name) => {
    await context.sql`
      INSERT INTO registrations (user_id, mark, name, nickname) VALUES (${userId}, ${mark}, ${name}, ${nickname})
      ON CONFLICT (user_id) DO UPDATE SET mark = ${mark}, mumble_id = NULL, name = ${name}, nickname = ${nickname}`
    const id = await context.mumble.register({ name, password, email: addressOf({ mark }) })
    if (id === undefined) {
      await context.sql`DELETE FROM registrations WHERE user_id = ${userId}`
      return undefined
    }
    await noteId(context, userId, id)
    return accountOf(name, mark)
  })
}

export async function setPassword(context: Context, account: Account, password: string): Promise<NewAccount> {
  const registration = await findRegistration(context, account)
  if (!registration || !(await replacePassword(context, registration, password))) throw ServiceError.gone()
  return accountOf(registration.name, registration.claim.mark)
}

/** Returns the name that the user logs in with from now on. */
export async function rename(context: Context, account: Account, nickname: string): Promise<string> {
  const registration = await findRegistration(context, account)
  if (!registration) throw ServiceError.gone()
  const { id, name: current, claim } = registration

  async function attempt(name: string) {
    await context.sql`
      UPDATE registrations SET name = ${name}, nickname = ${nickname} WHERE user_id = ${claim.userId}`
    const isDone = name === current || (await context.mumble.update(id, { name, email: addressOf(claim) }))
    return isDone ? name : undefined
  }
  return underFreeName(context, nickname, id, attempt)
}

/** Closes a user's registration, if they have one, and disconnects them. */
export async function unregister(context: Context, account: Account): Promise<void> {
  const { mumble, sql } = context
  const registration = await findRegistration(context, account)
  if (registration) {
    // In this order. A kicked client may come straight back, and an unregistered one stays on, as nobody.
    await replacePassword(context, registration, randomUUID())
    for (const { session, userId } of await mumble.clients()) {
      if (userId === registration.id) await mumble.kick(session, FAREWELL)
    }
    await mumble.unregister(registration.id)
  }
  await sql`DELETE FROM registrations WHERE user_id = ${account.userId}`
}
