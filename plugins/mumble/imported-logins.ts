// A login with an imported password. Mumble takes no calls while it waits for the verdict, so this has two steps: the
// verdict gives the user an id and a name, which Mumble stores, and then that registration gets the password.
import { randomUUID } from 'node:crypto'
import type { ImportedPasswords, PluginContext, ServiceUser } from '@muster-auth/sdk'
import type { Login } from './ice/authenticator.ts'
import type { MumbleContext } from './ice/client.ts'
import { findFreeName } from './names.ts'
import { FIRST_CHOSEN_ID } from './ownership.ts'
import { replacePassword } from './passwords.ts'
import { disconnect } from './registrations.ts'

export interface ImportedRegistration {
  readonly userId: string
  readonly mark: string
  readonly id: number
  readonly name: string
}

/** Mumble's database may ignore accents. */
const isSameName = (a: string, b: string) => a.localeCompare(b, 'en', { sensitivity: 'base' }) === 0

/**
 * Chooses and records a user's id and name. Mumble replaces any registration that has either, so both must be free.
 * `names` has its registrations. Returns undefined if the user has begun to set a new password.
 */
export async function claimRegistration(
  { sql, now }: PluginContext,
  names: ReadonlyMap<number, string>,
  { id: userId, nickname }: ServiceUser,
): Promise<ImportedRegistration | undefined> {
  const claims = await sql<{ userId: string; id: number | null; name: string }>`
    SELECT user_id AS "userId", mumble_id AS id, name FROM registrations`
  const own = claims.find((claim) => claim.userId === userId)
  const takenIds = new Set([...names.keys(), ...claims.map((claim) => claim.id)])
  let id = own?.id ?? FIRST_CHOSEN_ID
  if (!own) while (takenIds.has(id)) id++

  const others = [...names, ...claims.map((claim) => [claim.id, claim.name] as const)].filter(
    ([each]) => each !== id,
  )
  const taken = ['SuperUser', ...others.map(([, name]) => name)]
  if (taken.some((name) => isSameName(name, nickname))) taken.push(nickname)
  const name = own && names.has(id) ? own.name : findFreeName(nickname, '_', taken)

  const [saved] = await sql<{ mark: string }>`
    INSERT INTO registrations AS old (user_id, mark, mumble_id, name, nickname, passwordless_since)
    VALUES (${userId}, ${randomUUID()}, ${id}, ${name}, ${nickname}, ${now()})
    ON CONFLICT (user_id) DO UPDATE SET name = excluded.name, passwordless_since = excluded.passwordless_since
    WHERE old.mumble_id >= ${FIRST_CHOSEN_ID}
    RETURNING mark`
  return saved && { userId, mark: saved.mark, id, name }
}

/** Stores the password on Mumble. If the account was closed during the login, it disconnects the user instead. */
export async function finishLogin(
  context: MumbleContext<PluginContext>,
  passwords: ImportedPasswords,
  registration: ImportedRegistration,
  login: Login,
): Promise<void> {
  const { mumble, sql } = context
  const { userId, mark, id } = registration
  const isOpen = await passwords.handOver(userId, async () => {
    // The registration may have been renamed while this waited for the account.
    const { name } = (await mumble.registration(id)) ?? {}
    // Mumble learns a client's certificate at an ordinary login too. It then lets that client in under any name.
    if (!name || !(await replacePassword(context, id, registration, login.password, login.certificateHash)))
      throw new Error(`Mumble refused the password of "${registration.name}".`)
    const needsOldName = !login.certificateHash && name.toLowerCase() !== login.name.toLowerCase()
    return { username: name, externalId: mark, keepsHash: needsOldName }
  })
  // A new password that was set during the login has replaced the claim. A closing may have passed the id on.
  const [claim] = await sql<{ mark: string }>`SELECT mark FROM registrations WHERE mumble_id = ${id}`
  if (claim && (isOpen || claim.mark !== mark)) return
  await disconnect(context, registration)
  await mumble.unregister(id)
  await sql`DELETE FROM registrations WHERE mark = ${mark}`
}
