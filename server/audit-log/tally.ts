// Anybody can fail as often as they like, so the entries for that are rationed. Every attempt is still counted.
import type { App } from '../platform/app.ts'
import { hourly, tryThrottle } from '../platform/limits/throttle.ts'
import { addressToNetwork } from '../platform/network.ts'
import { insertEntry, buildRepeatKey, getTokenId, type NewAuditEntry } from './entries.ts'

const LARGEST_INPUT = 2000
const MOST_TARGETS = 10

const hasRoom = (app: App, ration: string, attempts: number) =>
  tryThrottle(app, hourly(`audit log ${ration}`, attempts))

/**
 * Adds an entry, or counts it as a repeat. Past the ration of its source it is counted without its details, and
 * past that of all strangers together without its address too.
 */
export async function tally(app: App, entry: NewAuditEntry): Promise<void> {
  const { action, actor, outcome, code, address = '', targets, input } = entry
  const { hourlyPerSource, hourlyAnonymous } = app.config.auditLog
  const isAnonymous = actor.userId === null
  const source = isAnonymous ? `network ${addressToNetwork(address)}` : `user ${actor.userId}`
  const keyOf = (...traits: unknown[]) => buildRepeatKey(app.now(), [action, outcome, code, ...traits])

  async function isRepeat(repeatKey: string): Promise<boolean> {
    const counted = await app.db.prepared.query(
      'UPDATE audit_log SET count = count + 1 WHERE repeat_key = $1 RETURNING id',
      [repeatKey],
    )
    return counted.length > 0
  }

  const bare = { action, actor, outcome, code, targets: [] }
  async function add(kept: NewAuditEntry, repeatKey: string): Promise<void> {
    const fits = !isAnonymous || (await hasRoom(app, 'anonymous', hourlyAnonymous))
    await (fits ? insertEntry(app, kept, repeatKey) : insertEntry(app, bare, keyOf()))
  }

  const exactKey = keyOf(source, address, getTokenId(actor), entry.backendId, targets, input)
  if (await isRepeat(exactKey)) return
  if (await hasRoom(app, source, hourlyPerSource)) {
    const isSmall = JSON.stringify(input ?? null).length <= LARGEST_INPUT
    const clipped = { targets: targets.slice(0, MOST_TARGETS), input: isSmall ? input : undefined }
    return add({ ...entry, ...clipped }, exactKey)
  }
  if (!(await isRepeat(keyOf(source)))) await add({ ...bare, address }, keyOf(source))
}
