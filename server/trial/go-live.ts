import type { Actor } from '../platform/access/actor.ts'
import type { App } from '../platform/app.ts'
import type { Change } from '../platform/change.ts'
import type { Db } from '../platform/database/client.ts'
import { refuse } from '../platform/errors.ts'
import { latestEventId } from '../platform/events/log.ts'
import { isTrial } from '../platform/trial.ts'
import { takeOverAccounts } from '../services/desired-state/trial.ts'
import { restartTrialGraces } from '../smart-groups/engine/grace.ts'
import { sweep } from '../smart-groups/triggers/sweep.ts'

export async function requireTrial(db: Db): Promise<void> {
  if (!(await isTrial(db))) refuse('not_in_trial', 'Muster is not in trial mode. It is live already.')
}

/** Ends the trial, and leaves the work that follows to the servers. */
export async function endTrial(change: Change): Promise<void> {
  await requireTrial(change)
  await change.prisma.trial.updateMany({
    where: { endedAt: null },
    data: { endedAt: change.now, lastEventId: await latestEventId(change) },
  })
  await restartTrialGraces(change)
  await takeOverAccounts(change)
}

/**
 * The rules catch up while nothing goes out yet. Otherwise the services would first get the groups of the export, and
 * the first sweep would then take them away again, with a message for each. forecast.ts rehearses the same steps.
 */
export async function goLive(app: App, actor: Actor): Promise<void> {
  await requireTrial(app.db)
  await sweep(app)
  await app.change(actor, async (change) => {
    await endTrial(change)
    // These copies of personal data would outlive the deletion of their users.
    await change.query('DELETE FROM trial_rows; DELETE FROM exported_users')
  })
  app.log.info({ actor: actor.name }, 'The trial has ended, and Muster is live')
}
