import type { Builder } from '../../platform/graphql/builder.ts'
import { auditSchema } from '../../smart-groups/schema/audits.ts'
import { filterResultType } from '../../smart-groups/schema/filter-result.ts'
import { outcomeType } from '../../smart-groups/schema/outcome.ts'
import { previewSchema } from '../../smart-groups/schema/preview.ts'
import { activitySchema } from './activity.ts'
import { historySchema } from './history.ts'
import { leadershipSchema } from './leadership.ts'
import { manualSchema } from './manual.ts'
import { requestSchema } from './requests.ts'
import { standingSchema } from './standing.ts'
import { membershipStream } from './stream.ts'
import { userStandingSchema } from './user-standing.ts'

/** Memberships as they are asked for, as they are judged, as they were, and as they would be. */
export function membershipSchema(builder: Builder): void {
  const Outcome = outcomeType(builder)
  const FilterResult = filterResultType(builder, Outcome)
  activitySchema(builder)
  auditSchema(builder, Outcome)
  manualSchema(builder)
  leadershipSchema(builder)
  const Request = requestSchema(builder)
  standingSchema(builder, FilterResult, Request)
  userStandingSchema(builder, FilterResult, Request)
  historySchema(builder, FilterResult)
  membershipStream(builder)
  previewSchema(builder, FilterResult)
}
