// Muster can never again remove an account that it has forgotten. So when a service says that many accounts are gone,
// the brake decides whether to believe it.
import { applyBrake } from '../../brake/brake.ts'
import { dropHoldEntries, listHoldEntries } from '../../brake/holds.ts'
import { recordMoves } from '../../brake/recent-moves.ts'
import type { Change } from '../../platform/change.ts'
import { translatable, type OwnedMessage } from '../../platform/message.ts'
import type { Service } from '../registry.ts'
import { forgetGoneAccounts } from './close.ts'
import type { ServiceAccountRow } from './rows.ts'

export const describeGoneAccount = ({ title }: Service): OwnedMessage =>
  translatable('{service} no longer has the account.', { service: title })

/** Applies what a service has said about which accounts exist, and returns the gone accounts that are held. */
export async function applyAccountSightings(
  change: Change,
  service: Service,
  { foundUserIds, gone }: { foundUserIds: readonly number[]; gone: readonly ServiceAccountRow[] },
): Promise<ServiceAccountRow[]> {
  const subject = { kind: 'disappearance', target: `service:${service.id}` } as const
  if (foundUserIds.length > 0) {
    await dropHoldEntries(change, await listHoldEntries(change, subject, foundUserIds), () => 'automatic')
  }
  if (gone.length === 0) return []
  const reason = describeGoneAccount(service)
  // The account of a user who has just been deleted is about to be closed anyway.
  const users = await change.tuples<[id: number]>('SELECT id FROM users WHERE id = ANY($1)', [
    gone.map(({ userId }) => userId),
  ])
  const userIds = new Set(users.flat())
  const moves = gone
    .filter(({ userId }) => userIds.has(userId))
    .map((row) => ({ row, userId: row.userId, origin: 'automatic' as const, reasonKeys: ['gone'], reason }))
  const { allowed, held } = await applyBrake(change, subject, moves)
  await recordMoves(
    change,
    allowed.map(({ userId, record }) => ({ ...subject, userId, record })),
  )
  await forgetGoneAccounts(change, service, allowed)
  return held.map(({ row }) => row)
}
