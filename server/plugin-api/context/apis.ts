// Calls from one plugin to the API of another.
import { Refusal, type ApiDefinition, type Plugin, type ProvidedApi } from '@muster-auth/sdk'
import type { App } from '../../platform/app.ts'
import { errorMessage } from '../../platform/errors.ts'
import type { PluginCall } from '../../platform/plugins/calls.ts'
import { getRequestedPauseMs } from '../../platform/retry-after.ts'
import { MINUTE } from '../../platform/time.ts'

const API_TIMEOUT_MS = MINUTE
const MAX_API_DEPTH = 8

/** The failure has been logged under the plugin that caused it. */
class ApiCallError extends Error {}

interface ApiMethod {
  readonly provider: Plugin
  readonly api: ProvidedApi
  readonly name: string
}

async function callApi(app: App, caller: PluginCall, { provider, api, name }: ApiMethod, args: unknown[]) {
  const { signal, onBehalfOf, origin, request, ignoresReports } = caller
  signal.throwIfAborted()
  const label = `${api.id}.${name}`
  const apiCalls = [...(caller.apiCalls ?? []), label]
  if (apiCalls.length > MAX_API_DEPTH)
    throw new Error(`Calls to APIs are nested more than ${MAX_API_DEPTH} deep: ${apiCalls.join(' > ')}`)

  const change = app.currentChange()
  // A call that has timed out must not write into a transaction that has continued without it.
  const endsWithCall = caller.endsWithCall || change !== undefined
  const options = {
    signal,
    onBehalfOf,
    origin,
    request,
    ignoresReports,
    apiCalls,
    endsWithCall,
    timeoutMs: API_TIMEOUT_MS,
  }
  const run = () =>
    app.plugins.call(provider, { ...options, part: `API ${label}`, isFrequent: true }, (context): unknown => {
      const functions = api.create(context)
      const method: unknown = Reflect.get(functions, name)
      if (typeof method !== 'function') throw new Error('This version of the plugin has no such function')
      return Reflect.apply(method, functions, args)
    })
  try {
    return await (change ? change.attempt(run) : run())
  } catch (error) {
    const isExpected = error instanceof Refusal || getRequestedPauseMs(error) !== undefined
    if (isExpected || signal.aborted || error instanceof ApiCallError) throw error
    app.log.warn({ err: error, plugin: provider.id, api: label, caller: caller.plugin.id }, 'An API failed')
    // Unwrapped, an error such as `ServiceError.gone` would be taken for the caller's own.
    const message = `The call ${label} to the plugin "${provider.id}" failed: ${errorMessage(error)}`
    throw new ApiCallError(message, { cause: error })
  }
}

/** JavaScript itself looks for some names, as `await` does for `then`. */
const isReserved = (name: string) => name === 'then' || name === 'toJSON' || name in Object.prototype

/** Each API is a proxy, because only the provider's code knows its functions, and that runs only within a call. */
export function findApis<Api extends object>(
  app: App,
  caller: PluginCall,
  { id }: ApiDefinition<Api>,
): Map<string, Api> {
  const apis = new Map<string, Api>()
  for (const provider of app.plugins.all) {
    const api = provider.provides?.find((each) => each.id === id)
    if (!api) continue
    const proxy = new Proxy<Api>(Object.create(Object.prototype), {
      get: (target, name) =>
        typeof name === 'symbol' || isReserved(name)
          ? Reflect.get(target, name)
          : (...args: unknown[]) => caller.leave(() => callApi(app, caller, { provider, api, name }, args)),
    })
    apis.set(provider.id, proxy)
  }
  return apis
}
