// Mumble 1.6 leaves a registration without a password when it creates or renames it, and only a second call
// can set one. So `passwordless_since` is saved before the first call, and cleared after the second. If the
// second call is never made, a job makes it.
import { randomUUID } from 'node:crypto'
import { defineJob, type JobDefinition, type PluginContext } from '@muster-auth/sdk'
import { withConnection, type MumbleContext } from './ice/client.ts'
import type { IceLibrary } from './ice/library.ts'
import { findRegistration, toMarkerEmail, type Registration } from './ownership.ts'
import type { Settings } from './settings.ts'

/** The job leaves newer registrations to the hook that is working on them. */
const GRACE_MS = 60_000

export async function notePasswordIsSet({ sql }: PluginContext, userId: string): Promise<void> {
  await sql`
    UPDATE registrations SET has_lost_password = false, passwordless_since = NULL WHERE user_id = ${userId}`
}

/**
 * Mumble accepts a known certificate without a password, so a new password also clears or replaces the
 * certificate. Returns false if Mumble refuses.
 */
export async function replacePassword(
  context: MumbleContext<PluginContext>,
  id: number,
  claim: Pick<Registration['claim'], 'userId' | 'mark'>,
  password: string,
  certificateHash = '',
): Promise<boolean> {
  if (!(await context.mumble.update(id, { password, certificateHash, email: toMarkerEmail(claim) })))
    return false
  await notePasswordIsSet(context, claim.userId)
  return true
}

/** Sets a password that nobody knows. The user's certificate stays. */
export async function setRandomPassword(
  { mumble, sql }: MumbleContext<PluginContext>,
  { id, claim }: Registration,
): Promise<void> {
  if (!(await mumble.update(id, { password: randomUUID() }))) {
    throw new Error(`Mumble refused a new password for the registration ${id}.`)
  }
  await sql`UPDATE registrations SET passwordless_since = NULL WHERE user_id = ${claim.userId}`
}

async function protectRegistrations(ice: IceLibrary, settings: Settings, context: PluginContext) {
  const { sql, now } = context
  const cutoff = new Date(now().getTime() - GRACE_MS)
  const findNext = async () => {
    const [owner] = await sql<{ userId: string }>`
      SELECT user_id AS "userId" FROM registrations WHERE passwordless_since <= ${cutoff} LIMIT 1`
    return owner
  }
  if (!(await findNext())) return
  await withConnection(ice, settings, context, async (connected) => {
    // Each is looked up at the last moment, so that a password which its user has set meanwhile is kept.
    for (let owner = await findNext(); owner; owner = await findNext()) {
      const registration = await findRegistration(connected, owner)
      if (registration) await setRandomPassword(connected, registration)
      else await sql`UPDATE registrations SET passwordless_since = NULL WHERE user_id = ${owner.userId}`
    }
  })
}

export const createProtectionJob = (ice: IceLibrary, settings: Settings): JobDefinition =>
  defineJob({
    id: 'protect-registrations',
    schedule: '* * * * *',
    // The next run comes sooner than a retry would, so a failure is only logged.
    run: (_data, context) =>
      protectRegistrations(ice, settings, context).catch((error: unknown) =>
        context.log.warn('A registration on Mumble may be without a password', { reason: String(error) }),
      ),
  })
