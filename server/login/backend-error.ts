// Tells plugins, through the hook `backend_error`, that a backend could not answer.
import { inspect } from 'node:util'
import type { Hooks } from '@muster-auth/sdk'
import type { App } from '../platform/app.ts'
import { Refusal, refusalCode } from '../platform/errors.ts'

type BackendFailure = Parameters<NonNullable<Hooks['backend_error']>>[0]

/** Why a backend is asked. */
export interface BackendQuestion extends Pick<BackendFailure, 'during'> {
  readonly identifier?: string | undefined
  /** It is given only so that it can be kept from the hooks. */
  readonly password?: string | undefined
}

/** Whether the error refuses a request because of an outage, in the server's words or in a backend's own. */
export const isOutageRefusal = (error: unknown): boolean =>
  error instanceof Refusal && (refusalCode(error) === 'backend_unavailable' || error.cause !== undefined)

/** The error of a client library may contain the request that failed. */
function withoutPassword(error: unknown, password: string | undefined): unknown {
  if (!password) return error
  const text = inspect(error, { depth: 10, maxArrayLength: null, maxStringLength: null })
  const forms = [
    password,
    inspect(password).slice(1, -1),
    encodeURIComponent(password.toWellFormed()),
    new URLSearchParams({ '': password }).toString().slice(1),
  ]
  return forms.some((form) => text.includes(form))
    ? new Error('The backend failed. The log has the details.')
    : error
}

export async function callBackendErrorHooks(
  { plugins, config, log }: App,
  backendId: string,
  { during, identifier, password }: BackendQuestion,
  error: unknown,
): Promise<void> {
  const options = { part: 'hook backend_error', timeoutMs: config.login.timeoutMs, isFrequent: true }
  for (const plugin of plugins.all) {
    const hook = plugin.hooks?.backend_error
    if (!hook) continue
    const failure = { backendId, during, identifier, error: withoutPassword(error, password) }
    await plugins
      .call(plugin, options, (context) => hook(failure, context))
      .catch((err: unknown) => log.error({ err, plugin: plugin.id, hook: 'backend_error' }, 'A hook failed'))
  }
}
