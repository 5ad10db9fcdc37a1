import type { BackendContext, BackendDefinition, Identity, Plugin, RequestDetails } from '@muster-auth/sdk'
import { upperFirst } from 'es-toolkit'
import { verifyPassword } from '../accounts/password-hash.ts'
import { systemActor, type Actor } from '../platform/access/actor.ts'
import type { App } from '../platform/app.ts'
import { Refusal, refuse, SetupError } from '../platform/errors.ts'
import { withTimeout } from '../platform/time.ts'
import { readIdentity } from './identity.ts'

/** The id of the backend that checks the passwords which Muster keeps. */
export const PASSWORD = 'password'

/** A plugin's backend. */
export interface Backend {
  readonly id: string
  readonly plugin: Plugin
  readonly definition: BackendDefinition
}

const declared = ({ plugins }: App): Backend[] =>
  plugins.all.flatMap((plugin) =>
    (plugin.backends ?? []).map((definition) => ({ id: definition.id, plugin, definition })),
  )

/** The backends that are turned on, in the order in which they are tried. */
export function chainOf(app: App): (Backend | typeof PASSWORD)[] {
  const all = [PASSWORD, ...declared(app)] as const
  if (!app.config.backends) return [...all]
  return app.config.backends.map((id) => {
    const backend = all.find((each) => idOf(each) === id)
    if (backend) return backend
    throw new SetupError(`backends: There is no backend "${id}". There are: ${all.map(idOf).join(', ')}.`)
  })
}

export const idOf = (backend: Backend | typeof PASSWORD): string =>
  backend === PASSWORD ? backend : backend.id

export const pluginBackends = (app: App): Backend[] => chainOf(app).filter((backend) => backend !== PASSWORD)

export const titleOf = ({ id, definition }: Backend): string =>
  definition.title ?? upperFirst(id.replaceAll('-', ' '))

/** Changes that follow from a backend's word are made under its name, and with all authority. */
export const actorOf = ({ id }: Backend): Actor => systemActor(`backend ${id}`)

export function findBackend(app: App, id: string): Backend | typeof PASSWORD {
  return (
    chainOf(app).find((each) => idOf(each) === id) ??
    refuse('unknown_backend', `There is no backend "${id}".`, 'backend')
  )
}

/** The backend of this id, if it has the function that the caller needs. */
export function backendWith(
  app: App,
  id: string,
  ability: 'authenticate' | 'redirect' | 'getUser' | 'findUser',
): Backend {
  const backend = findBackend(app, id)
  if (backend !== PASSWORD && backend.definition[ability]) return backend
  return refuse('unsupported', `The backend "${id}" cannot do this: it has no ${ability}.`, 'backend')
}

export function unavailable(): never {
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
    return unavailable()
  }
}

/** What a backend has said of somebody. */
export interface Answer {
  readonly identity: Identity
  /** The backend's own object, which it gets back after the login. */
  readonly original: Identity
}

/** Asks a backend who somebody is. Only null says "not mine": any other answer that is no identity is an outage. */
export function askBackend(
  app: App,
  backend: Backend,
  request: RequestDetails | null,
  ask: (context: BackendContext) => Identity | null | Promise<Identity | null> | undefined,
): Promise<Answer | null> {
  return callBackend(app, backend, request, async (context) => {
    const original = await ask(context)
    if (original === undefined) throw new Error('It answered undefined. Expected an identity or null.')
    return original === null ? null : { original, identity: readIdentity(original) }
  })
}
