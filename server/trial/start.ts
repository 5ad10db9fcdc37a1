import type { Change } from '../platform/change.ts'
import { refuse } from '../platform/errors.ts'
import { isTrial } from '../platform/trial.ts'

/**
 * Puts the installation in trial mode, unless it is in that mode already. An installation with service accounts is
 * refused, because their users would keep them after losing access.
 */
export async function startTrial(change: Change): Promise<void> {
  if (await isTrial(change)) return
  const count = await change.prisma.serviceAccount.count()
  if (count > 0) {
    refuse(
      'already_live',
      `This installation is live, with ${count === 1 ? 'one service account' : `${count} service accounts`}. A trial would stop Muster from updating and closing them. Run the trial on an empty database.`,
    )
  }
  await change.prisma.trial.create({ data: { startedAt: change.now } })
}
