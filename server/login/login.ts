import type { RequestDetails } from '@muster-auth/sdk'
import { z } from 'zod'
import { findLoginUser } from '../accounts/identifiers.ts'
import { assertPasswordNotTooLong } from '../accounts/password-policy.ts'
import { toPluginUser } from '../accounts/plugin-user.ts'
import type { App } from '../platform/app.ts'
import { Refusal, refusalCode, refuse } from '../platform/errors.ts'
import type { Caller } from '../platform/graphql/context.ts'
import { admit } from './admit.ts'
import { attemptLogin } from './attempt.ts'
import {
  fetchIdentity,
  callBackend,
  listBackends,
  getBackend,
  PASSWORD,
  refuseBackendUnavailable,
  type BackendResponse,
  type Backend,
} from './chain.ts'
import type { LoginResult } from './hooks.ts'
import { isPasswordOf } from './password.ts'

const optionalText = z.string().optional().catch(undefined)
const commonFields = z.object({ identifier: optionalText, password: optionalText })

export const requestOf = ({ address, headers }: Caller): RequestDetails => ({ address, headers })

export function invalidCredentials(): never {
  refuse('invalid_credentials', 'The credentials are wrong.')
}

/** Opens the account of a backend's answer, or links it to one, and tells the backend how that went. */
export async function completeLogin(
  app: App,
  backend: Backend,
  request: RequestDetails,
  answer: BackendResponse,
  linkTo?: number,
): Promise<LoginResult> {
  const { definition } = backend
  const tell = (call: Parameters<typeof callBackend>[3]) =>
    callBackend(app, backend, request, call).catch(() => undefined)
  try {
    const { user, isNew } = await admit(app, backend, answer.identity, { linkTo })
    if (definition.afterLogin) {
      await tell((context) =>
        definition.afterLogin?.({ user: toPluginUser(user), identity: answer.original, isNew }, context),
      )
    }
    return { user, backendId: backend.id }
  } catch (error) {
    await tell((context) => definition.afterRefusal?.(answer.original, context))
    throw error
  }
}

interface Presented {
  readonly credentials: unknown
  /** Ask only this one. */
  readonly backend?: string | null | undefined
  /** The user to whose account the identity is to be added. */
  readonly linkTo?: number
}

/** Asks the backends in turn whose credentials these are. The first that knows decides. */
export async function checkCredentials(
  app: App,
  caller: Caller,
  { credentials, backend: named, linkTo }: Presented,
): Promise<LoginResult> {
  const { identifier, password } =
    commonFields.safeParse(credentials).data ??
    refuse('invalid', 'The credentials must be an object.', 'credentials')
  if (password) assertPasswordNotTooLong(app, password, 'password')
  const request = requestOf(caller)
  // Programs in C read a password only up to its first U+0000.
  const isEmpty = password === '' || password?.startsWith('\0')
  const chain = (named == null ? listBackends(app) : [getBackend(app, named)]).filter(
    (backend) => !isEmpty || (backend !== PASSWORD && backend.definition.permitEmptyPassword),
  )

  async function byPassword(): Promise<LoginResult | null> {
    if (identifier === undefined || password === undefined) return null
    const user = await findLoginUser(app, identifier)
    if (!(await isPasswordOf(app, user, password)) || !user) return null
    return user.isActive ? { user, backendId: PASSWORD } : invalidCredentials()
  }

  async function byPlugin(backend: Backend): Promise<LoginResult | null> {
    const { definition } = backend
    const answer = await fetchIdentity(app, backend, request, async (context) => {
      const fitting = (await definition.credentials?.safeParseAsync(credentials))?.data
      return fitting && definition.authenticate ? definition.authenticate(fitting, context) : null
    })
    return answer && completeLogin(app, backend, request, answer, linkTo)
  }

  return attemptLogin(app, { identifier, backendId: named ?? undefined, request }, async () => {
    let isAnyDown = false
    let homeless: Refusal | undefined
    for (const backend of chain) {
      try {
        const admission = await (backend === PASSWORD ? byPassword() : byPlugin(backend))
        if (admission) return admission
      } catch (error) {
        if (!(error instanceof Refusal)) throw error
        const code = refusalCode(error)
        if (code === 'backend_unavailable') isAnyDown = true
        else if (code === 'no_account') homeless ??= error
        else if (code === 'account_inactive') invalidCredentials()
        else throw error
      }
    }
    if (isAnyDown) refuseBackendUnavailable()
    if (homeless) throw homeless
    return invalidCredentials()
  })
}
