import type { Builder } from '../../platform/graphql/builder.ts'
import { previewSchema } from '../../smart-groups/schema/preview.ts'
import { historySchema } from './history.ts'
import { manualSchema } from './manual.ts'
import { requestSchema } from './requests.ts'
import { filterResultType } from './results.ts'
import { standingSchema } from './standing.ts'
import { membershipStream } from './stream.ts'

/** Memberships as they are asked for, as they were, and as they would be. */
export function membershipSchema(builder: Builder): void {
  const FilterResult = filterResultType(builder)
  manualSchema(builder)
  standingSchema(builder, FilterResult, requestSchema(builder))
  historySchema(builder, FilterResult)
  membershipStream(builder)
  previewSchema(builder, FilterResult)
}
