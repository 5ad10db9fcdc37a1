// While imported accounts have their old password hashes, Muster is Mumble's authenticator for those accounts.
import { setTimeout as sleep } from 'node:timers/promises'
import type { HealthCheck, ImportedPasswords, PluginContext } from '@muster-auth/sdk'
import { withTimeout } from 'es-toolkit'
import { createAuthenticator, type Login, type Verdict } from './ice/authenticator.ts'
import { withConnection } from './ice/client.ts'
import type { IceLibrary } from './ice/library.ts'
import { listen, type Listener } from './ice/listener.ts'
import { claimRegistration, finishLogin } from './imported-logins.ts'
import { createNameMatcher } from './names.ts'
import type { Settings } from './settings.ts'

/** Mumble forgets its authenticator at a restart and after a call that fails, and tells nobody. */
const ATTACH_INTERVAL_MS = 5000
/** A failure that is older than this is from a server that has stopped trying. */
const FAILURE_LIFETIME_MS = 5 * 60_000

const describeError = (error: unknown) => (error instanceof Error ? error.message : String(error))

export async function acceptImportedPasswords(
  ice: IceLibrary,
  settings: Settings,
  passwords: ImportedPasswords,
  context: PluginContext,
): Promise<void> {
  const { sql, log, signal } = context
  /** Mumble's registrations, as they were when Muster last attached. */
  let names: ReadonlyMap<number, string> = new Map()
  let finishing: Promise<void> = Promise.resolve()

  async function decide(login: Login) {
    const user = login.name === 'SuperUser' ? 'unknown' : await passwords.check(login.name, login.password)
    if (user === 'unknown') return user
    const registration = user !== 'refused' && (await claimRegistration(context, names, user))
    // A registration of that name has its own password. Without one, a guest must not get in under a member's name.
    return registration || (createNameMatcher(names.values())(login.name) ? 'unknown' : 'refused')
  }

  async function authenticate(login: Login): Promise<Verdict> {
    const verdict = await withTimeout(() => decide(login), settings.authenticatorTimeoutMs).catch(
      (error: unknown) => {
        log.warn('A login to Mumble could not be checked for an imported password', {
          reason: describeError(error),
        })
        return 'unknown' as const
      },
    )
    if (typeof verdict === 'string') return verdict
    // If this fails, the hash is kept, and the next login tries again.
    finishing = finishing
      .then(() =>
        withConnection(ice, settings, context, (connected) =>
          finishLogin(connected, passwords, verdict, login),
        ),
      )
      .catch((error: unknown) =>
        log.warn('An imported password could not be stored on Mumble', {
          userId: verdict.userId,
          reason: describeError(error),
        }),
      )
    return verdict
  }

  let listener: Listener | undefined
  async function attach(): Promise<void> {
    listener ??= await listen(
      settings.authenticatorHost,
      settings.authenticatorPort,
      createAuthenticator(authenticate),
    )
    const { proxy } = listener
    await withConnection(ice, settings, context, async ({ mumble }) => {
      names = await mumble.names()
      await mumble.setAuthenticator(proxy)
    })
  }

  try {
    for (let earlier: string | undefined; await passwords.isNeeded();) {
      const reason = await attach().then(() => undefined, describeError)
      if (signal.aborted) return
      if (reason && reason !== earlier) log.warn('Imported passwords do not work on Mumble', { reason })
      earlier = reason
      await (reason
        ? sql`
          INSERT INTO authenticator_failure (reason, failed_at) VALUES (${reason}, ${context.now()})
          ON CONFLICT (id) DO UPDATE SET reason = excluded.reason, failed_at = excluded.failed_at`
        : sql`DELETE FROM authenticator_failure`)
      await sleep(ATTACH_INTERVAL_MS, undefined, { signal }).catch(() => undefined)
    }
  } finally {
    await listener?.[Symbol.asyncDispose]()
    await finishing
  }
}

/** The authenticator runs in only one of the servers, so its failure is read from the database. */
export async function checkAuthenticator({ sql, now }: PluginContext): Promise<HealthCheck[]> {
  const failures = await sql<{ reason: string }>`
    SELECT reason FROM authenticator_failure WHERE failed_at > ${new Date(now().getTime() - FAILURE_LIFETIME_MS)}`
  return failures.map(({ reason }) => ({
    name: 'imported passwords',
    isHealthy: false,
    message: `They do not work. ${reason}`,
  }))
}
