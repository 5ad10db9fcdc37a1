import { GraphQLError } from 'graphql'
import type { Actor } from '../platform/access/actor.ts'
import type { App } from '../platform/app.ts'
import type { AuditLogOutcome } from '../platform/database/generated/client.ts'
import { toStorableJson } from '../platform/database/json.ts'
import { refusalCode } from '../platform/errors.ts'
import { hashSecret } from '../platform/secrets.ts'
import { HOUR } from '../platform/time.ts'
import type { AuditTarget } from './targets.ts'

/** Who tries what. */
export interface AuditedAction {
  readonly action: string
  readonly actor: Actor
  /** Absent at the command line. */
  readonly address?: string | undefined
  /** By default, the one by which the actor logged in. */
  readonly backendId?: string | undefined
  readonly targets: readonly AuditTarget[]
  /** Already free of secrets. */
  readonly input?: unknown
}

export interface ActionResult {
  readonly outcome: AuditLogOutcome
  readonly code?: string
}

export type NewAuditEntry = AuditedAction & ActionResult

const DENIAL_CODES = new Set(['unauthenticated', 'forbidden', 'beyond_authority'])

export const codeToActionResult = (code: string): ActionResult => ({
  outcome: DENIAL_CODES.has(code) ? 'denied' : 'refused',
  code,
})

export function errorToActionResult(error: unknown): ActionResult {
  const code = error instanceof GraphQLError ? error.extensions.code : refusalCode(error)
  return typeof code === 'string' ? codeToActionResult(code) : { outcome: 'failed', code: 'internal_error' }
}

/** Equal for equal traits within one hour of the clock. */
export const buildRepeatKey = (now: Date, traits: unknown[]): string =>
  hashSecret(JSON.stringify([Math.floor(now.getTime() / HOUR), ...traits]))

export const getTokenId = ({ credential }: Actor): string | undefined =>
  credential?.kind === 'token' ? credential.id : undefined

/** Returns the entry's id. If one with this `repeatKey` exists, that is counted up instead. */
export async function insertEntry(
  app: App,
  entry: NewAuditEntry,
  repeatKey?: string,
): Promise<string | undefined> {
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
  return added?.[0]
}
