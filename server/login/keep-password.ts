import { checkPassword, hashPassword } from '../accounts/password-hash.ts'
import type { App } from '../platform/app.ts'
import { listPluginBackends } from './backends.ts'
import type { LoginResult } from './hooks.ts'

/**
 * Stores the password of a successful login, if its backend has `storesPassword`. It never replaces a password that
 * the user or an admin has set. It ends no session, because the password was changed elsewhere, if at all.
 */
export async function keepPassword(app: App, { user, backendId }: LoginResult, password: string) {
  if (!listPluginBackends(app).find(({ id }) => id === backendId)?.definition.storesPassword) return
  const stored = await app.db.prisma.password.findUnique({ where: { userId: user.id } })
  if (stored && (stored.backendId === null || (await checkPassword(stored.hash, password)) === 'right'))
    return
  await app.db.query(
    `INSERT INTO passwords AS old (user_id, hash, backend_id) SELECT id, $2, $3 FROM users WHERE id = $1
     ON CONFLICT (user_id) DO UPDATE SET hash = $2, backend_id = $3 WHERE old.backend_id IS NOT NULL`,
    [user.id, await hashPassword(password), backendId],
  )
}
