import type { ImportedPasswords } from '@muster-auth/sdk'
import { notify } from '../../notifications/notify.ts'
import type { App } from '../../platform/app.ts'
import { refusalCode, refuse } from '../../platform/errors.ts'
import { throttleFailures } from '../../platform/limits/throttle-failures.ts'
// Lets a service check logins against the password hashes that an import has brought. No hash leaves this file.
import { isTrial } from '../../platform/trial.ts'
import { parseImportedHash } from '../accounts/imported-hashes.ts'
import { findServiceAccount, isActive, SERVICES_ACTOR } from '../accounts/rows.ts'
import { computeDesiredStates } from '../desired-state/compute.ts'
import { parseNewAccount } from '../hook-results.ts'
import type { Service } from '../registry.ts'
import { withLease } from '../user-actions/lease.ts'
import { saveNewPassword } from '../user-actions/own-account.ts'
import { createRenameNotice } from './sync.ts'

/** A service may stand still during each check, so the wrong guesses at all its accounts together have a limit too. */
const FAILURES_PER_SERVICE = { attempts: 20, windowMinutes: 1 }

const HAS_HASH = `service_id = $1 AND imported_password_hash IS NOT NULL`

async function checkImportedPassword(
  app: App,
  service: Service,
  username: string,
  password: string,
): ReturnType<ImportedPasswords['check']> {
  const [[userId, hash] = []] = await app.db.tuples<[userId: number, hash: string]>(
    `SELECT user_id, imported_password_hash FROM service_accounts
     WHERE ${HAS_HASH} AND lower(imported_username) = lower($2) ORDER BY imported_username <> $2, user_id LIMIT 1`,
    [service.id, username.replaceAll('\0', '\uFFFD')],
  )
  if (userId === undefined || hash === undefined) return 'unknown'
  // A client that has not saved its password first tries without one.
  if (!password) return 'refused'

  const limits = [
    { ...app.config.login.perAccount, key: `imported password ${service.id} ${userId}` },
    { ...FAILURES_PER_SERVICE, key: `imported passwords ${service.id}` },
  ]
  try {
    // The right password of a user without access counts as a failure too, or it could be repeated without a limit.
    return await throttleFailures(app, limits, async () => {
      const isRight = await parseImportedHash(hash)?.(password)
      const desired = isRight
        ? (await computeDesiredStates(app, app.db, service, [userId])).get(userId)
        : null
      return desired?.hasAccess ? desired.user : refuse('invalid_credentials', 'The credentials are wrong.')
    })
  } catch (error) {
    if (refusalCode(error)) return 'refused'
    throw error
  }
}

async function handOverPassword(
  app: App,
  service: Service,
  ...[id, save]: Parameters<ImportedPasswords['handOver']>
): Promise<boolean> {
  const request = { app, actor: SERVICES_ACTOR, userId: Number(id), service }
  try {
    await withLease(request, async (before) => {
      // The user has set a new password since the check.
      if (before.importedUsername === null) return
      const saved = await save()
      const identity = parseNewAccount(saved)
      await app.change(SERVICES_ACTOR, async (change) => {
        await saveNewPassword(change, service, before, identity, { keepsHash: saved.keepsHash === true })
        if (identity.username === before.username) return
        const row = await findServiceAccount(change, service.id, before.userId)
        if (row && isActive(row)) await notify(change, [createRenameNotice(service, row)])
      })
    })
    return true
  } catch (error) {
    if (refusalCode(error) === 'no_account') return false
    throw error
  }
}

/** Runs the service's hook for as long as an account has an imported password, and this server has the worker's lock. */
export async function serveImportedPasswords(
  app: App,
  service: Service,
  stop: AbortSignal,
): Promise<boolean> {
  const { locksLost } = app.feed.listener
  const isNeeded = async () =>
    !stop.aborted &&
    !locksLost.aborted &&
    (await app.db.query(`SELECT FROM service_accounts WHERE ${HAS_HASH} LIMIT 1`, [service.id])).length > 0 &&
    !(await isTrial(app.db))
  if (!(await isNeeded())) return false

  const passwords: ImportedPasswords = {
    isNeeded,
    check: (username, password) => checkImportedPassword(app, service, username, password),
    handOver: (userId, save) => handOverPassword(app, service, userId, save),
  }
  await app.plugins.call(
    service.plugin,
    { part: `imported passwords of the service ${service.id}`, signal: stop },
    (context) => service.definition.acceptImportedPasswords?.(passwords, context),
  )
  return false
}
