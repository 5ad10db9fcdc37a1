// Writes entries to the audit log.
import { unionBy } from 'es-toolkit'
import { GraphQLError } from 'graphql'
import type { Actor } from '../platform/access/actor.ts'
import type { App } from '../platform/app.ts'
import type { Db } from '../platform/database/client.ts'
import type { AuditLogOutcome } from '../platform/database/generated/client.ts'
import { toStorableJson } from '../platform/database/json.ts'
import { refusalCode } from '../platform/errors.ts'
import { hourly, tryThrottle } from '../platform/limits/throttle.ts'
import { addressToNetwork } from '../platform/network.ts'
import { hashSecret } from '../platform/secrets.ts'
import { HOUR } from '../platform/time.ts'
import { getTargetKey, type AuditTarget } from './targets.ts'

/** An action, with the actor who attempts it and its targets. */
interface AuditedAction {
  readonly action: string
  readonly actor: Actor
  /** The network address, which is absent at the command line. */
  readonly address?: string | undefined
  /** The default is the backend through which the actor logged in. */
  readonly backendId?: string | undefined
  readonly targets: readonly AuditTarget[]
  /** The caller must have redacted the secrets already. */
  readonly input?: unknown
}

export interface ActionResult {
  readonly outcome: AuditLogOutcome
  readonly code?: string
  /** Targets that are known only after the action, such as a row that the action created. */
  readonly newTargets?: readonly AuditTarget[]
}

type NewAuditEntry = AuditedAction & Pick<ActionResult, 'outcome' | 'code'>

const MAX_THROTTLED_INPUT_LENGTH = 2000
const MAX_THROTTLED_TARGETS = 10

const DENIAL_CODES = new Set(['unauthenticated', 'forbidden', 'beyond_authority'])

export const codeToActionResult = (code: string): ActionResult => ({
  outcome: DENIAL_CODES.has(code) ? 'denied' : 'refused',
  code,
})

export function errorToActionResult(error: unknown): ActionResult {
  const code = error instanceof GraphQLError ? error.extensions.code : refusalCode(error)
  return typeof code === 'string' ? codeToActionResult(code) : { outcome: 'failed', code: 'internal_error' }
}

/**
 * Runs an action and records it. The entry is committed before the action begins, because an action may consist of
 * several transactions, or call another system. If the entry cannot be written, the action does not run. If the
 * process dies, the entry stays unfinished.
 */
export async function withAuditEntry<Value>(
  app: App,
  action: AuditedAction,
  work: (entryId: string) => Promise<Value>,
  toResult: (value: Value) => Promise<ActionResult>,
): Promise<Value> {
  const id = await insertEntry(app, { ...action, outcome: 'unfinished' })

  async function finishEntry({ outcome, code, newTargets = [] }: ActionResult): Promise<void> {
    const targets = unionBy(action.targets, newTargets, getTargetKey)
    const isRemote = action.address !== undefined
    // An action that changed something keeps its whole entry, even if it failed afterwards.
    if (
      isRemote &&
      (outcome !== 'succeeded' || action.actor.userId === null) &&
      !(await hasChanges(app, id))
    ) {
      await insertThrottledEntry(app, { ...action, outcome, code, targets })
      await app.db.prepared.query('DELETE FROM audit_log WHERE id = $1', [id])
    } else {
      await app.db.prepared.query(
        'UPDATE audit_log SET outcome = $2, code = $3, targets = $4 WHERE id = $1',
        [id, outcome, code, toStorableJson(targets)],
      )
    }
  }

  // The action has already run, so its caller must get the result even if the entry cannot be finished.
  const logUnfinished = (error: unknown) =>
    app.log.error({ err: error, entry: id }, 'An entry of the audit log stays unfinished')

  try {
    const value = await work(id)
    await toResult(value).then(finishEntry).catch(logUnfinished)
    return value
  } catch (error) {
    await finishEntry(errorToActionResult(error)).catch(logUnfinished)
    throw error
  }
}

/**
 * Records an attempt that anybody could repeat without end, so that such attempts cannot flood the log. Every attempt
 * is still counted. An exact repeat increments the earlier entry. Past the hourly limit of a user or network, the
 * targets and the input are left out. Past the limit of all anonymous callers together, the address is left out too.
 */
export async function insertThrottledEntry(app: App, entry: NewAuditEntry): Promise<void> {
  const { action, actor, outcome, code, address = '', targets, input } = entry
  const { hourlyPerSource, hourlyAnonymous } = app.config.auditLog
  const isAnonymous = actor.userId === null
  const source = isAnonymous ? `network ${addressToNetwork(address)}` : `user ${actor.userId}`
  const minimalEntry = { action, actor, outcome, code, targets: [] }
  const buildKey = (...parts: unknown[]) => buildRepeatKey(app.now(), [action, outcome, code, ...parts])
  const tryLimit = (key: string, attempts: number) => tryThrottle(app, hourly(`audit log ${key}`, attempts))

  async function insertOrMinimize(preferred: NewAuditEntry, repeatKey: string): Promise<void> {
    const isWithinLimit = !isAnonymous || (await tryLimit('anonymous', hourlyAnonymous))
    await (isWithinLimit
      ? insertEntry(app, preferred, repeatKey)
      : insertEntry(app, minimalEntry, buildKey()))
  }

  const exactKey = buildKey(source, address, getTokenId(actor), entry.backendId, targets, input)
  if (await tryIncrementEntry(app, exactKey)) return
  if (await tryLimit(source, hourlyPerSource)) {
    const isSmall = JSON.stringify(input ?? null).length <= MAX_THROTTLED_INPUT_LENGTH
    const truncated = { targets: targets.slice(0, MAX_THROTTLED_TARGETS), input: isSmall ? input : undefined }
    return insertOrMinimize({ ...entry, ...truncated }, exactKey)
  }
  if (await tryIncrementEntry(app, buildKey(source))) return
  await insertOrMinimize({ ...minimalEntry, address }, buildKey(source))
}

async function hasChanges({ db }: App, id: string): Promise<boolean> {
  const found = await db.prepared.query('SELECT FROM audit_log WHERE id = $1 AND changes IS NOT NULL', [id])
  return found.length > 0
}

/** Returns false if no entry has this key. */
async function tryIncrementEntry({ db }: App, repeatKey: string): Promise<boolean> {
  const updated = await db.prepared.query(
    'UPDATE audit_log SET count = count + 1 WHERE repeat_key = $1 RETURNING id',
    [repeatKey],
  )
  return updated.length > 0
}

/** Builds a key that is the same for the same parts until the next full hour. */
export const buildRepeatKey = (now: Date, parts: unknown[]): string =>
  hashSecret(JSON.stringify([Math.floor(now.getTime() / HOUR), ...parts]))

const getTokenId = ({ credential }: Actor): string | undefined =>
  credential?.kind === 'token' ? credential.id : undefined

/** Returns the entry's id. If an entry with this `repeatKey` exists, its count is incremented instead. */
export async function insertEntry(
  app: { readonly db: Db; readonly now: () => Date },
  entry: NewAuditEntry,
  repeatKey?: string,
): Promise<string> {
  const { actor, input } = entry
  const [added] = await app.db.prepared.tuples<[id: string]>(
    `INSERT INTO audit_log AS old (created_at, action, outcome, code, actor_id, actor_name, token_id, token_name,
       backend_id, address, targets, input, repeat_key)
     VALUES ($1, $2, $3, $4, $5, $6, $7, (SELECT name FROM api_tokens WHERE id = $7), $8, $9, $10, $11, $12)
     ON CONFLICT (repeat_key) WHERE repeat_key IS NOT NULL DO UPDATE SET count = old.count + 1
     RETURNING id`,
    [
      app.now(),
      entry.action,
      entry.outcome,
      entry.code,
      actor.userId,
      actor.name,
      getTokenId(actor),
      entry.backendId ?? actor.credential?.backend,
      entry.address,
      toStorableJson(entry.targets),
      input === undefined ? null : toStorableJson(input),
      repeatKey,
    ],
  )
  if (!added) throw new Error('The audit log did not store an entry')
  return added[0]
}
