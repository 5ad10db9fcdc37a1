import { defineFeature } from '../platform/feature.ts'
import { holdDecisionWork } from './approve-or-reject.ts'
import { bulkApprovalReader } from './resume-bulk.ts'
import { releasedHoldReader } from './resume.ts'
import { holdSchema } from './schema.ts'

/** Lets admins approve or reject the moves that the brake has held. */
export const holdReviewFeature = defineFeature({
  schema: [holdSchema],
  readers: (app) => [releasedHoldReader(app), bulkApprovalReader(app)],
  batchedWork: [holdDecisionWork],
})
