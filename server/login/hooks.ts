import type { Hooks, Identity, LoginAttempt, PluginContext } from '@muster-auth/sdk'
import { difference } from 'es-toolkit'
import { toPluginUser } from '../accounts/plugin-user.ts'
import { recordFailedLogin } from '../audit-log/logins.ts'
import type { App } from '../platform/app.ts'
import type { User } from '../platform/database/generated/client.ts'
import { Refusal, refusalCode } from '../platform/errors.ts'
import { ownUrl, type AppRequest } from '../platform/http/redirects.ts'
import { refuseBackendUnavailable, toRequestDetails, type Backend } from './backends.ts'
import { parseIdentity, type ReportedIdentity } from './identity.ts'

/** The user who has logged in, and the backend that accepted them. */
export interface LoginResult {
  readonly user: User
  readonly backendId: string
}

/**
 * Calls a hook of each plugin in turn. A hook that runs before the login is complete may be a security check, so its
 * failure refuses the login.
 */
async function callLoginHooks<
  Name extends 'before_authenticate' | 'after_authenticate' | 'before_session' | 'populate_user',
>(
  { plugins, config, log }: App,
  name: Name,
  call: (hook: NonNullable<Hooks[Name]>, context: PluginContext, pluginId: string) => unknown,
  request?: AppRequest,
): Promise<void> {
  const canRefuse = name !== 'after_authenticate'
  for (const plugin of plugins.all) {
    const hook = plugin.hooks?.[name]
    if (!hook) continue
    try {
      await plugins.call(
        plugin,
        {
          part: `hook ${name}`,
          timeoutMs: config.login.timeoutMs,
          isFrequent: true,
          ...(request && { request }),
        },
        (context) => call(hook, context, plugin.id),
      )
    } catch (error) {
      if (canRefuse && error instanceof Refusal) throw error
      log.error({ err: error, plugin: plugin.id, hook: name }, 'A hook failed')
      if (canRefuse) refuseBackendUnavailable()
    }
  }
}

/** Runs an attempt between the hooks `before_authenticate` and `after_authenticate`. */
export async function withLoginHooks(
  app: App,
  attempt: LoginAttempt,
  work: () => Promise<LoginResult>,
): Promise<LoginResult> {
  const callAfterHooks = (event: Parameters<NonNullable<Hooks['after_authenticate']>>[0]) =>
    callLoginHooks(app, 'after_authenticate', (hook, context) => hook(event, context))
  try {
    await callLoginHooks(app, 'before_authenticate', (hook, context) => hook(attempt, context))
    const result = await work()
    await callAfterHooks({
      ...attempt,
      backendId: result.backendId,
      user: toPluginUser(result.user),
      code: null,
    })
    return result
  } catch (error) {
    await callAfterHooks({ ...attempt, user: null, code: refusalCode(error) ?? 'internal_error' })
    throw error
  }
}

/** Passes an identity through the `populate_user` hooks. Each hook gets the result of the previous hook. */
export async function callPopulateHooks(
  app: App,
  { id: backendId, definition }: Backend,
  original: Identity,
  user: User | undefined,
): Promise<ReportedIdentity> {
  const { externalId, character } = original
  // This is a copy, because a hook may change the list in place.
  const reportedGroups = [...(original.groups ?? [])]
  let identity = original
  await callLoginHooks(app, 'populate_user', async (hook, context) => {
    const revised = await hook({ backendId, identity, user: user ? toPluginUser(user) : null }, context)
    if (!revised) return
    // A hook that knows nothing of the ids of groups must not drop them.
    const groupDetails = revised.groupDetails ?? identity.groupDetails
    identity = parseIdentity({ ...revised, groupDetails, externalId, character }, definition)
  })
  return { ...identity, groupsFromHooks: difference(identity.groups ?? [], reportedGroups) }
}

export const STEP_REQUIRED = {
  code: 'step_required',
  message: 'This login needs a further step, in a browser.',
}

/** Runs the `before_session` hooks until one asks for a step, and returns that step. A refusal is recorded. */
export async function callBeforeSessionHooks(
  request: AppRequest,
  { user, backendId }: LoginResult,
  {
    canAskForStep,
    finishedPluginIds = [],
  }: { canAskForStep: boolean; finishedPluginIds?: readonly string[] },
): Promise<{ pluginId: string; url: string } | undefined> {
  const { app, caller } = request
  let step: { pluginId: string; url: string } | undefined
  await callLoginHooks(
    app,
    'before_session',
    async (hook, context, pluginId) => {
      if (step || finishedPluginIds.includes(pluginId)) return
      const answer = await hook(
        { user: toPluginUser(user), backendId, request: toRequestDetails(caller), canAskForStep },
        context,
      )
      if (answer == null) return
      // Any other answer, such as `false`, may be meant as a refusal, so it must not let the user in.
      if (typeof answer.stepUrl !== 'string')
        throw new TypeError('before_session must return { stepUrl } or nothing')
      if (!canAskForStep) throw new Refusal(STEP_REQUIRED)
      step = { pluginId, url: new URL(answer.stepUrl, `${ownUrl(request)}/`).href }
    },
    request,
  ).catch(async (error: unknown) => {
    await recordFailedLogin(app, { address: caller.address, backendId, userId: user.id }, error)
    throw error
  })
  return step
}
