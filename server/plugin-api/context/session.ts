import { AsyncLocalStorage } from 'node:async_hooks'
import type { Plugin, SessionControl } from '@muster-auth/sdk'
import { toPluginUser } from '../../accounts/plugin-user.ts'
import type { LoginResult } from '../../login/hooks.ts'
import { checkCredentials } from '../../login/login.ts'
import { beginLink } from '../../login/redirect.ts'
import { refuse } from '../../platform/errors.ts'
import type { Context } from '../../platform/graphql/context.ts'
import { rowId } from '../../platform/validation.ts'
import { logOut } from '../../sessions/lifecycle.ts'
import { completeLoginStep, findPendingLogin, finishLogin } from '../../sessions/login-steps.ts'

export function createSessionControl(
  request: Context,
  plugin: Plugin,
  { canLogIn, canLink }: Readonly<Record<'canLogIn' | 'canLink', boolean>>,
): SessionControl {
  const { app, caller } = request
  // A login is the server's work, so it runs outside the plugin's call and its share of connections.
  const runAsServer = AsyncLocalStorage.snapshot()
  async function run<Result>(work: () => Promise<Result>): Promise<Result> {
    if (!canLogIn) throw new Error('Only a route or a mutation can log in or out')
    if (app.currentChange()) throw new Error('Nobody can be logged in or out inside a transaction')
    return runAsServer(work)
  }

  // This has the user as they were before the check, so that a password reset since then refuses the login.
  let checked: LoginResult | undefined
  async function loadLogin(userId: number): Promise<LoginResult> {
    if (checked?.user.id === userId) return checked
    const user = await app.db.prisma.user.findUnique({ where: { id: userId, isActive: true } })
    return {
      user: user ?? refuse('account_inactive', 'The account is deactivated or deleted.'),
      backendId: plugin.id,
    }
  }

  return {
    checkCredentials: (credentials, { backendId } = {}) =>
      run(async () => {
        checked = await checkCredentials(app, caller, { credentials, backend: backendId })
        return toPluginUser(checked.user)
      }),
    logIn: (userId, { next } = {}) =>
      run(async () => finishLogin(request, await loadLogin(rowId(userId)), next)),
    logOut: () => run(() => logOut(request)),
    async beginLink(backendId, options) {
      // Another site can start a GET request.
      if (!canLink)
        throw new Error('Only a mutation, or a route that is not called with GET, can begin a link')
      return run(() => beginLink(request, backendId, options))
    },
    async getPendingUser() {
      const pending = await runAsServer(() => findPendingLogin(request, plugin.id))
      return pending && toPluginUser(pending.user)
    },
    async completeStep(verify) {
      const runAsPlugin = AsyncLocalStorage.snapshot()
      return run(() =>
        completeLoginStep(request, plugin.id, async (user) => runAsPlugin(verify, toPluginUser(user))),
      )
    },
  }
}
