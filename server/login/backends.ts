// Lists the login backends, and calls them under a timeout.
import type { BackendContext, BackendDefinition, Identity, Plugin, RequestDetails } from '@muster-auth/sdk'
import { upperFirst } from 'es-toolkit'
import { verifyPassword } from '../accounts/password-hash.ts'
import { systemActor, type Actor } from '../platform/access/actor.ts'
import type { App } from '../platform/app.ts'
import { Refusal, refuse, SetupError } from '../platform/errors.ts'
import type { Caller } from '../platform/graphql/context.ts'
import { callBackendErrorHooks, isOutageRefusal, type BackendQuestion } from './backend-error.ts'
import { parseIdentity } from './identity.ts'

/** The id of the built-in backend, which checks the passwords that Muster stores. */
export const PASSWORD_BACKEND = 'password'

/** A plugin's backend. */
export interface Backend {
  readonly id: string
  readonly plugin: Plugin
  readonly definition: BackendDefinition
}

/** A plugin's backend, or the built-in backend, which is represented by its id. */
export type AnyBackend = Backend | typeof PASSWORD_BACKEND

const listDeclaredBackends = ({ plugins }: App): Backend[] =>
  plugins.all.flatMap((plugin) =>
    (plugin.backends ?? []).map((definition) => ({ id: definition.id, plugin, definition })),
  )

/** The backends that are turned on, in the order in which they are tried. */
export function listBackends(app: App): AnyBackend[] {
  const all = [PASSWORD_BACKEND, ...listDeclaredBackends(app)] as const
  if (!app.config.backends) return [...all]
  return app.config.backends.map((id) => {
    const backend = all.find((each) => getBackendId(each) === id)
    if (backend) return backend
    throw new SetupError(
      `backends: There is no backend "${id}". There are: ${all.map(getBackendId).join(', ')}.`,
    )
  })
}

export const getBackendId = (backend: AnyBackend): string =>
  backend === PASSWORD_BACKEND ? backend : backend.id

export const listPluginBackends = (app: App): Backend[] =>
  listBackends(app).filter((backend) => backend !== PASSWORD_BACKEND)

export const getBackendTitle = ({ id, definition }: Backend): string =>
  definition.title ?? upperFirst(id.replaceAll('-', ' '))

/** Changes that a backend causes are made under the backend's name, with full authority. */
export const getBackendActor = ({ id }: Backend): Actor => systemActor(`backend ${id}`)

export function getBackend(app: App, id: string): AnyBackend {
  return (
    listBackends(app).find((each) => getBackendId(each) === id) ??
    refuse('unknown_backend', `There is no backend "${id}".`, 'backend')
  )
}

/** Returns the backend with this id. Refuses if the backend does not implement the method. */
export function getBackendSupporting(
  app: App,
  id: string,
  method: 'authenticate' | 'redirect' | 'getUser' | 'findUser',
): Backend {
  const backend = getBackend(app, id)
  if (backend !== PASSWORD_BACKEND && backend.definition[method]) return backend
  return refuse('unsupported', `The backend "${id}" cannot do this: it has no ${method}.`, 'backend')
}

export const toRequestDetails = ({ address, headers }: Caller): RequestDetails => ({ address, headers })

export function refuseBackendUnavailable(): never {
  refuse('backend_unavailable', 'A login service does not answer. Try again later.')
}

/**
 * Calls a backend. A timeout, or any error other than a refusal, is logged and treated as an outage. Plugins are told
 * of it if the call has a `question`, which a mere notice to the backend does not.
 */
export async function callBackend<Result>(
  app: App,
  { id, plugin, definition }: Backend,
  request: RequestDetails | null,
  question: BackendQuestion | null,
  call: (context: BackendContext) => Result | Promise<Result>,
): Promise<Result> {
  try {
    const timeoutMs = definition.timeoutMs ?? app.config.login.timeoutMs
    return await app.plugins.call(plugin, { part: `backend ${id}`, timeoutMs, isFrequent: true }, (context) =>
      call({ ...context, request, verifyPassword }),
    )
  } catch (error) {
    const isRefusal = error instanceof Refusal
    if (isRefusal && !isOutageRefusal(error)) throw error
    const cause = isRefusal ? (error.cause ?? error) : error
    app.log.warn({ err: cause, backend: id }, 'A backend failed')
    if (question) await callBackendErrorHooks(app, id, question, cause)
    if (isRefusal) throw error
    return refuseBackendUnavailable()
  }
}

/** The identity that a backend has returned. */
export interface BackendResponse {
  /** The validated and sanitized copy. */
  readonly identity: Identity
  /** The object as the backend returned it. The backend gets this object back after the login. */
  readonly original: Identity
}

/**
 * Gets an identity from a backend. Null means that the backend does not know the person. Any other result that is not a
 * valid identity is treated as an outage.
 */
export function fetchIdentity(
  app: App,
  backend: Backend,
  request: RequestDetails | null,
  question: BackendQuestion,
  call: (context: BackendContext) => Identity | null | Promise<Identity | null> | undefined,
): Promise<BackendResponse | null> {
  return callBackend(app, backend, request, question, async (context) => {
    const original = await call(context)
    if (original === undefined) throw new Error('It answered undefined. Expected an identity or null.')
    return original === null ? null : { original, identity: parseIdentity(original, backend.definition) }
  })
}
