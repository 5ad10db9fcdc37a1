// A login, from the credentials to the user. The steps are:
//   1. `guardAttempt` applies the throttle and the hooks, and records a failure in the audit log.
//   2. `tryBackends` gives the credentials to each backend until a backend recognizes them.
//   3. `acceptIdentity` finds or creates the user, if that backend is a plugin's.
// The caller then starts the session with `finishLogin` in sessions/login-steps.ts.
import type { LoginAttempt, RequestDetails } from '@muster-auth/sdk'
import { compact, isEqual, uniqWith } from 'es-toolkit'
import { z } from 'zod'
import { findLoginUser } from '../accounts/identifiers.ts'
import { checkPassword, hashPassword } from '../accounts/password-hash.ts'
import { assertPasswordNotTooLong } from '../accounts/password-policy.ts'
import { toPluginUser } from '../accounts/plugin-user.ts'
import { recordFailedLogin } from '../audit-log/logins.ts'
import type { App } from '../platform/app.ts'
import type { User } from '../platform/database/generated/client.ts'
import { Refusal, refusalCode, refuse } from '../platform/errors.ts'
import type { Caller } from '../platform/graphql/context.ts'
import type { FlowResult } from '../platform/http/redirect-flows.ts'
import { canonicalText, normalizeUnicode } from '../platform/text.ts'
import { isOutageRefusal } from './backend-error.ts'
import {
  callBackend,
  fetchIdentity,
  getBackend,
  getBackendId,
  listBackends,
  PASSWORD_BACKEND,
  refuseBackendUnavailable,
  toRequestDetails,
  type AnyBackend,
  type Backend,
  type BackendResponse,
} from './backends.ts'
import { assertNotBlank } from './blank-fields.ts'
import { withLoginHooks, type LoginResult } from './hooks.ts'
import { keepPassword } from './keep-password.ts'
import { provisionUser, type ProvisionOptions } from './provision.ts'
import { getThrottledAccount, throttleLogin } from './throttle.ts'

interface LoginInput {
  readonly credentials: unknown
  /** The id of the only backend to try. By default, all backends are tried. */
  readonly backend?: string | null | undefined
  /** The id of the user to whose account the identity is added. */
  readonly linkTo?: number
}

/** A backend calls this when it has found the credentials wrong. The attempt then counts, even if another is down. */
type OnRejected = () => void

const optionalText = z.string().optional().catch(undefined)
const commonFields = z.object({ identifier: optionalText, password: optionalText })

/** Returns the user to whom the credentials belong, or refuses. */
export async function checkCredentials(app: App, caller: Caller, input: LoginInput): Promise<LoginResult> {
  const { identifier, password } =
    commonFields.safeParse(input.credentials).data ??
    refuse('invalid', 'The credentials must be an object.', 'credentials')
  if (password) assertPasswordNotTooLong(app, password, 'password')
  const request = toRequestDetails(caller)
  const backendId = input.backend ?? undefined
  const backends = selectBackends(app, backendId, password)
  assertNotBlank({ identifier, password }, backends)

  const result = await guardAttempt(app, { identifier, backendId, request }, (onRejected) =>
    tryBackends(backends, (backend) =>
      backend === PASSWORD_BACKEND
        ? tryPasswordBackend(app, identifier, password, onRejected)
        : tryPluginBackend(app, backend, request, { ...input, identifier, password }, onRejected),
    ),
  )
  if (password && input.linkTo === undefined) await keepPassword(app, result, password)
  return result
}

/** Like `checkCredentials`, for a browser that returns from a backend's site. */
export function checkRedirectCallback(
  app: App,
  caller: Caller,
  backend: Backend,
  { flow, parameters, userId, isLoginOld }: FlowResult,
): Promise<LoginResult> {
  const request = toRequestDetails(caller)
  return guardAttempt(app, { identifier: undefined, backendId: backend.id, request }, async () => {
    const response = await fetchIdentity(app, backend, request, { during: 'authenticate' }, (context) =>
      backend.definition.redirect?.complete(parameters, flow, context),
    )
    const options = { linkTo: userId ?? undefined, isLoginOld }
    return acceptIdentity(app, backend, request, response ?? refuseInvalidCredentials(), options)
  })
}

function selectBackends(app: App, backendId: string | undefined, password: string | undefined): AnyBackend[] {
  const backends = backendId === undefined ? listBackends(app) : [getBackend(app, backendId)]
  // A backend that is written in C would read a password that starts with U+0000 as empty.
  const isPasswordEmpty = password === '' || password?.startsWith('\0')
  return isPasswordEmpty
    ? backends.filter((backend) => backend !== PASSWORD_BACKEND && backend.definition.permitEmptyPassword)
    : backends
}

/** Runs an attempt under the throttle and between the hooks, and records a failure in the audit log. */
async function guardAttempt(
  app: App,
  attempt: LoginAttempt,
  work: (onRejected: OnRejected) => Promise<LoginResult>,
): Promise<LoginResult> {
  const { identifier, request } = attempt
  const account = identifier === undefined ? undefined : await getThrottledAccount(app, identifier)
  let wasRejected = false
  const run = () => withLoginHooks(app, attempt, () => work(() => void (wasRejected = true)))
  const isFailure = (error: unknown) => wasRejected || !isOutageRefusal(error)
  try {
    return await throttleLogin(app, request.address, account, run, isFailure)
  } catch (error) {
    const backendId = attempt.backendId ?? findOnlyBackendId(app)
    await recordFailedLogin(app, { address: request.address, backendId, userId: account?.userId }, error)
    throw error
  }
}

function findOnlyBackendId(app: App): string | undefined {
  const [first, second] = listBackends(app)
  return first && !second ? getBackendId(first) : undefined
}

/**
 * Returns the first successful login. If a backend is down, or knows a person who has no account here, the next
 * backend is tried. Any other refusal ends the attempt.
 */
async function tryBackends(
  backends: readonly AnyBackend[],
  tryBackend: (backend: AnyBackend) => Promise<LoginResult | null>,
): Promise<LoginResult> {
  let isAnyBackendDown = false
  let noAccountError: Refusal | undefined
  for (const backend of backends) {
    try {
      const result = await tryBackend(backend)
      if (result) return result
    } catch (error) {
      if (!(error instanceof Refusal)) throw error
      const code = refusalCode(error)
      if (code === 'backend_unavailable') isAnyBackendDown = true
      else if (code === 'no_account') noAccountError ??= error
      else if (code === 'account_inactive') refuseInvalidCredentials()
      else throw error
    }
  }
  if (isAnyBackendDown) refuseBackendUnavailable()
  if (noAccountError) throw noAccountError
  return refuseInvalidCredentials()
}

async function tryPasswordBackend(
  app: App,
  identifier: string | undefined,
  password: string | undefined,
  onRejected: OnRejected,
): Promise<LoginResult | null> {
  if (identifier === undefined || password === undefined) return null
  const user = await findLoginUser(app, identifier)
  if (!(await verifyStoredPassword(app, user, password, onRejected)) || !user) return null
  return user.isActive ? { user, backendId: PASSWORD_BACKEND } : refuseInvalidCredentials()
}

/** Also upgrades an outdated hash. The check takes just as long if there is no user, or the user has no password. */
async function verifyStoredPassword(
  { db }: App,
  user: User | null,
  password: string,
  onRejected: OnRejected,
): Promise<boolean> {
  const stored = await db.prisma.password.findUnique({ where: { userId: user?.id ?? -1 } })
  const result = await checkPassword(stored?.hash, password)
  if (result === 'wrong' || !stored) {
    if (stored) onRejected()
    return false
  }
  if (result === 'outdated') {
    // Matching the old hash protects a password that was changed in the meantime.
    const where = { userId: stored.userId, hash: stored.hash }
    await db.prisma.password.updateMany({ where, data: { hash: await hashPassword(password) } })
  }
  return true
}

/**
 * Another system may compare bytes. So if a keyboard has curled an apostrophe in the name, or has typed the accents of
 * the password apart, that system is also asked with the usual form.
 */
function listCredentialForms(credentials: unknown): unknown[] {
  const { identifier, password } = commonFields.parse(credentials)
  const usual = {
    ...Object(credentials),
    ...(identifier && { identifier: canonicalText(identifier) }),
    ...(password && { password: normalizeUnicode(password, 'NFC') }),
  }
  return isEqual(usual, { ...Object(credentials) }) ? [credentials] : [credentials, usual]
}

async function tryPluginBackend(
  app: App,
  backend: Backend,
  request: RequestDetails,
  { credentials, linkTo, identifier, password }: LoginInput & z.output<typeof commonFields>,
  onRejected: OnRejected,
): Promise<LoginResult | null> {
  const { definition } = backend
  const question = { during: 'authenticate', identifier, password } as const
  const response = await fetchIdentity(app, backend, request, question, async (context) => {
    const forms = await Promise.all(
      listCredentialForms(credentials).map(
        async (form) => (await definition.credentials?.safeParseAsync(form))?.data,
      ),
    )
    for (const parsed of uniqWith(compact(forms), isEqual)) {
      const identity = await definition.authenticate?.(parsed, context)
      if (identity) return identity
      onRejected()
    }
    return null
  })
  return response && acceptIdentity(app, backend, request, response, { linkTo })
}

/** Provisions the user for an identity, and tells the backend whether the login succeeded or was refused. */
async function acceptIdentity(
  app: App,
  backend: Backend,
  request: RequestDetails,
  { identity, original }: BackendResponse,
  options: ProvisionOptions,
): Promise<LoginResult> {
  const { definition } = backend
  const notifyBackend = (call: Parameters<typeof callBackend>[4]) =>
    callBackend(app, backend, request, null, call).catch(() => undefined)
  try {
    const { user, isNew } = await provisionUser(app, backend, identity, options)
    if (definition.afterLogin) {
      await notifyBackend((context) =>
        definition.afterLogin?.({ user: toPluginUser(user), identity: original, isNew }, context),
      )
    }
    return { user, backendId: backend.id }
  } catch (error) {
    await notifyBackend((context) => definition.afterRefusal?.(original, context))
    throw error
  }
}

function refuseInvalidCredentials(): never {
  refuse('invalid_credentials', 'The credentials are wrong.')
}
