import { buildRepeatKey } from '../audit-log/entries.ts'
import { buildLoginEntrySql } from '../audit-log/logins.ts'
import { callBeforeSessionHooks, type LoginResult } from '../login/hooks.ts'
import { checkCredentials } from '../login/login.ts'
import {
  createUserActor,
  EFFECTIVE_PERMISSIONS_COLUMNS,
  type EffectivePermissions,
} from '../permissions/effective-permissions.ts'
import { ANONYMOUS, type Actor } from '../platform/access/actor.ts'
import type { App } from '../platform/app.ts'
import { Refusal, refusalCode } from '../platform/errors.ts'
import type { Authenticate, Caller } from '../platform/graphql/context.ts'
import { addressToNetwork } from '../platform/network.ts'
import { DAY, addMilliseconds } from '../platform/time.ts'
import { findLoginActor, findSessionActor, findTokenActor } from './actors.ts'
import { listExtractorsFor, type RequestCredentials } from './extractors.ts'
import { defineStatement } from './named-parameters.ts'
import { getSessionStore } from './stores.ts'

/** Finds out who is calling. The first credentials found in the request decide, unless `tryNextExtractor` is on. */
export const authenticate: Authenticate = async (app, caller, previous) => {
  // Credentials that have failed are not tried again for each mutation of a request.
  if (previous?.userId === null) return ANONYMOUS
  // A subscription authenticates again for every event, and that must not be a new login each time.
  if (previous?.credential?.kind === 'request') {
    const { userId, credential } = previous
    return (await findLoginActor(app, userId, credential)) ?? ANONYMOUS
  }
  let firstRefusal: Refusal | undefined
  for (const extract of listExtractorsFor(app, caller)) {
    const extracted = await extract(caller, app)
    // Credentials for a backend were refused at the first check, and must not count as a failed login again.
    if (!extracted || (previous && 'credentials' in extracted)) continue
    try {
      const actor = await findActor(app, caller, extracted)
      // An operation ends with the session or token that it began with. It does not go on with other credentials.
      if (actor && (!previous || actor.credential?.id === previous.credential?.id)) return actor
    } catch (error) {
      if (!(error instanceof Refusal)) throw error
      firstRefusal ??= error
    }
    if (!app.config.tryNextExtractor) break
  }
  if (firstRefusal) throw firstRefusal
  return ANONYMOUS
}

async function findActor(
  app: App,
  caller: Caller,
  extracted: RequestCredentials,
): Promise<Actor | undefined> {
  if ('token' in extracted) return findTokenActor(app, extracted.token)
  if ('cookie' in extracted) {
    const session = await getSessionStore(app).find(extracted.cookie)
    return session && findSessionActor(app, session)
  }
  try {
    const { credentials, backendId = extracted.backend } = extracted
    return await startRequestLogin(
      app,
      caller,
      await checkCredentials(app, caller, { credentials, backend: backendId }),
    )
  } catch (error) {
    if (['invalid_credentials', 'blank'].includes(refusalCode(error) ?? '')) return undefined
    throw error
  }
}

/**
 * Returns the actor for a login without a session, such as HTTP Basic. Such credentials come with every request, so
 * the audit log gets only one entry an hour for each user, backend and network.
 */
async function startRequestLogin(app: App, caller: Caller, login: LoginResult): Promise<Actor | undefined> {
  await callBeforeSessionHooks({ app, caller }, login, { canAskForStep: false })
  const { address } = caller
  const { user, backendId: backend } = login
  const now = app.now()
  const repeatKey = buildRepeatKey(now, [user.id, backend, addressToNetwork(address)])
  const [permissions] = await writeRequestLogin(app.db, { userId: user.id, now, backend, address, repeatKey })
  const generation = user.sessionGeneration
  const expiresAt = addMilliseconds(now, app.config.sessions.lifetimeDays * DAY)
  return (
    permissions &&
    createUserActor(permissions, {
      kind: 'request',
      id: '',
      generation,
      backend,
      expiresAt,
      isLimited: false,
    })
  )
}

/** Records the login and returns the user's permissions. Returns no row if the user is inactive. */
const writeRequestLogin = defineStatement<
  { userId: number; now: Date; backend: string; address: string; repeatKey: string },
  EffectivePermissions
>(
  (param) => `
    WITH u AS (SELECT * FROM users WHERE id = ${param('userId')} AND is_active),
    audit_entry AS (${buildLoginEntrySql({
      userTable: 'u',
      now: param('now'),
      backendId: param('backend'),
      address: param('address'),
      repeatKey: param('repeatKey'),
    })})
    SELECT ${EFFECTIVE_PERMISSIONS_COLUMNS} FROM u JOIN states s ON s.id = u.state_id`,
)
