// Lists the login backends, and calls them under a timeout.
import type { BackendContext, BackendDefinition, Identity, Plugin, RequestDetails } from '@muster-auth/sdk'
import { upperFirst } from 'es-toolkit'
import { verifyPassword } from '../accounts/password-hash.ts'
import { systemActor, type Actor } from '../platform/access/actor.ts'
import type { App } from '../platform/app.ts'
import { Refusal, refuse, SetupError } from '../platform/errors.ts'
import type { Caller } from '../platform/graphql/context.ts'
import { withTimeout } from '../platform/time.ts'
import { parseIdentity } from './identity.ts'

/** The id of the backend that checks the passwords which Muster keeps. */
export const PASSWORD = 'password'

/** A plugin's backend. */
export interface Backend {
  readonly id: string
  readonly plugin: Plugin
  readonly definition: BackendDefinition
}

export type AnyBackend = Backend | typeof PASSWORD

const listDeclaredBackends = ({ plugins }: App): Backend[] =>
  plugins.all.flatMap((plugin) =>
    (plugin.backends ?? []).map((definition) => ({ id: definition.id, plugin, definition })),
  )

/** The backends that are turned on, in the order in which they are tried. */
export function listBackends(app: App): AnyBackend[] {
  const all = [PASSWORD, ...listDeclaredBackends(app)] as const
  if (!app.config.backends) return [...all]
  return app.config.backends.map((id) => {
    const backend = all.find((each) => getBackendId(each) === id)
    if (backend) return backend
    throw new SetupError(
      `backends: There is no backend "${id}". There are: ${all.map(getBackendId).join(', ')}.`,
    )
  })
}

export const getBackendId = (backend: AnyBackend): string => (backend === PASSWORD ? backend : backend.id)

export const pluginBackends = (app: App): Backend[] =>
  listBackends(app).filter((backend) => backend !== PASSWORD)

export const titleOf = ({ id, definition }: Backend): string =>
  definition.title ?? upperFirst(id.replaceAll('-', ' '))

/** Changes that follow from a backend's word are made under its name, and with all authority. */
export const getBackendActor = ({ id }: Backend): Actor => systemActor(`backend ${id}`)

export function getBackend(app: App, id: string): AnyBackend {
  return (
    listBackends(app).find((each) => getBackendId(each) === id) ??
    refuse('unknown_backend', `There is no backend "${id}".`, 'backend')
  )
}

/** The backend of this id, if it has the function that the caller needs. */
export function getBackendSupporting(
  app: App,
  id: string,
  method: 'authenticate' | 'redirect' | 'getUser' | 'findUser',
): Backend {
  const backend = getBackend(app, id)
  if (backend !== PASSWORD && backend.definition[method]) return backend
  return refuse('unsupported', `The backend "${id}" cannot do this: it has no ${method}.`, 'backend')
}

export const toRequestDetails = ({ address, headers }: Caller): RequestDetails => ({ address, headers })

export function refuseBackendUnavailable(): never {
  refuse('backend_unavailable', 'A login service does not answer. Try again later.')
}

/** Calls into a backend. If that throws anything but a refusal, or hangs, it is logged as an outage. */
export async function callBackend<Result>(
  app: App,
  { id, plugin, definition }: Backend,
  request: RequestDetails | null,
  call: (context: BackendContext) => Result | Promise<Result>,
): Promise<Result> {
  try {
    return await withTimeout(definition.timeoutMs ?? app.config.login.timeoutMs, (signal) =>
      call({ ...app.plugins.contextOf(plugin), signal, request, verifyPassword }),
    )
  } catch (error) {
    if (error instanceof Refusal) throw error
    app.log.warn({ err: error, backend: id }, 'A backend failed')
    return refuseBackendUnavailable()
  }
}

/** What a backend has said of somebody. */
export interface BackendResponse {
  readonly identity: Identity
  /** The backend's own object, which it gets back after the login. */
  readonly original: Identity
}

/** Asks a backend who somebody is. Only null says "not mine": any other answer that is no identity is an outage. */
export function fetchIdentity(
  app: App,
  backend: Backend,
  request: RequestDetails | null,
  call: (context: BackendContext) => Identity | null | Promise<Identity | null> | undefined,
): Promise<BackendResponse | null> {
  return callBackend(app, backend, request, async (context) => {
    const original = await call(context)
    if (original === undefined) throw new Error('It answered undefined. Expected an identity or null.')
    return original === null ? null : { original, identity: parseIdentity(original) }
  })
}
