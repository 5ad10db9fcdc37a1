import { buildRepeatKey } from '../audit-log/entries.ts'
import { buildLoginEntrySql } from '../audit-log/logins.ts'
import { checkCredentials } from '../login/login.ts'
import {
  actorWith,
  HOLDINGS_COLUMNS,
  type EffectivePermissions,
} from '../permissions/effective-permissions.ts'
import { ANONYMOUS, type Actor } from '../platform/access/actor.ts'
import type { App } from '../platform/app.ts'
import { refusalCode } from '../platform/errors.ts'
import type { Authenticate, Caller } from '../platform/graphql/context.ts'
import { addressToNetwork } from '../platform/network.ts'
import { DAY, addMilliseconds } from '../platform/time.ts'
import { findLoginActor, findSessionActor, findTokenActor } from './actors.ts'
import { extractCredentials, type RequestCredentials } from './extractors.ts'
import { getSessionStore } from './stores.ts'

/** Finds out who is calling. The first credentials extracted decide: bad ones do not make way for others. */
export const authenticate: Authenticate = async (app, caller, earlier) => {
  // Credentials that have failed are not tried again for each mutation of a request.
  if (earlier?.userId === null) return ANONYMOUS
  // A subscription looks again at every event, which must not be a login each time.
  if (earlier?.credential?.kind === 'request') {
    const { userId, credential } = earlier
    return (await findLoginActor(app, userId, Number(credential.id), credential)) ?? ANONYMOUS
  }
  const extracted = await extractCredentials(app, caller)
  return (extracted && (await findActor(app, caller, extracted))) ?? ANONYMOUS
}

const ADMIT_REQUEST = `
  WITH u AS (SELECT * FROM users WHERE id = $1 AND is_active),
  recorded AS (${buildLoginEntrySql({ now: '$2', backendId: '$3', address: '$4', repeatKey: '$5' })})
  SELECT ${HOLDINGS_COLUMNS} FROM u JOIN states s ON s.id = u.state_id`

/** Credentials that come with every request count as one login an hour from each network. */
async function admitRequest(app: App, { address }: Caller, userId: number, backend: string) {
  const now = app.now()
  const values = [
    userId,
    now,
    backend,
    address,
    buildRepeatKey(now, [userId, backend, addressToNetwork(address)]),
  ]
  const [holdings] = await app.db.prepared.query<EffectivePermissions>(ADMIT_REQUEST, values)
  return holdings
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
    const { user, backendId: backend } = await checkCredentials(app, caller, extracted)
    const id = String(user.sessionGeneration)
    const expiresAt = addMilliseconds(app.now(), app.config.sessions.lifetimeDays * DAY)
    const holdings = await admitRequest(app, caller, user.id, backend)
    return holdings && actorWith(holdings, { kind: 'request', id, backend, expiresAt, isLimited: false })
  } catch (error) {
    if (refusalCode(error) === 'invalid_credentials') return undefined
    throw error
  }
}
