import { unionBy } from 'es-toolkit'
import type { App } from '../platform/app.ts'
import { toStorableJson } from '../platform/database/json.ts'
import { insertEntry, type AuditedAction, type ActionResult } from './entries.ts'
import { tally } from './tally.ts'
import type { AuditTarget } from './targets.ts'

/** How an action ended, and what it made. */
interface Verdict extends ActionResult {
  readonly targets?: readonly AuditTarget[]
}

interface Judge<Result> {
  returned(result: Result): Promise<Verdict>
  threw(error: unknown): Verdict
}

/**
 * Does an action on the record. The entry is committed before the action begins, since an action may be several
 * transactions, or a call to another system. If the entry cannot be written the action is not done, and if the
 * process dies the entry stays unfinished.
 */
export async function record<Result>(
  app: App,
  attempt: AuditedAction,
  work: () => Promise<Result>,
  judge: Judge<Result>,
): Promise<Result> {
  const id = await insertEntry(app, { ...attempt, outcome: 'unfinished' })

  async function finish({ targets: made = [], ...ending }: Verdict): Promise<void> {
    const targets = unionBy(attempt.targets, made, (target) => `${target.type} ${target.id}`)
    const isRemote = attempt.address !== undefined
    if (isRemote && (ending.outcome !== 'succeeded' || attempt.actor.userId === null)) {
      await tally(app, { ...attempt, ...ending, targets })
      await app.db.prepared.query('DELETE FROM audit_log WHERE id = $1', [id])
    } else {
      await app.db.prepared.query(
        'UPDATE audit_log SET outcome = $2, code = $3, targets = $4 WHERE id = $1',
        [id, ending.outcome, ending.code, toStorableJson(targets)],
      )
    }
  }

  // What is done is done, and its caller must hear of it.
  const warn = (error: unknown) =>
    app.log.error({ err: error, entry: id }, 'An entry of the audit log stays unfinished')

  try {
    const result = await work()
    await judge.returned(result).then(finish).catch(warn)
    return result
  } catch (error) {
    await finish(judge.threw(error)).catch(warn)
    throw error
  }
}
