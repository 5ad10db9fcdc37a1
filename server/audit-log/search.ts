import type { AuditLogOutcome, Prisma } from '../platform/database/generated/client.ts'
import { refuse } from '../platform/errors.ts'
import { rowId, type Optional } from '../platform/validation.ts'
import type { AuditTarget } from './targets.ts'

interface Criteria {
  actorId: string
  actorName: string
  tokenId: string
  address: string
  actions: string[]
  outcomes: AuditLogOutcome[]
  targetType: AuditTarget['type']
  targetId: string
  since: Date
  until: Date
}

/** Builds the condition for the entries that meet all the given criteria. */
export function buildAuditLogWhere(criteria: Optional<Criteria>): Prisma.AuditLogEntryWhereInput {
  const { actorId, actorName, tokenId, address, actions, outcomes, targetType, targetId, since, until } =
    criteria
  if (targetId != null && !targetType) refuse('invalid', '"targetId" needs a "targetType".')
  const target = targetType && { type: targetType, id: targetId ?? undefined }
  return {
    actorId: actorId == null ? undefined : rowId(actorId),
    actorName: actorName ?? undefined,
    tokenId: tokenId == null ? undefined : rowId(tokenId),
    address: address ?? undefined,
    action: { in: actions ?? undefined },
    outcome: { in: outcomes ?? undefined },
    OR: target
      ? [{ targets: { array_contains: [target] } }, { changes: { array_contains: [{ target }] } }]
      : undefined,
    createdAt: { gte: since ?? undefined, lt: until ?? undefined },
  }
}
