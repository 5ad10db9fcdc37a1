import { defineFeature } from '../platform/feature.ts'
import { activitySchema } from './schema/activity.ts'
import { historySchema, membershipStream } from './schema/history.ts'
import { leadershipSchema } from './schema/leadership.ts'
import { manualSchema } from './schema/manual.ts'
import { standingSchema, userStandingSchema } from './schema/membership-standing.ts'
import { requestSchema } from './schema/requests.ts'

/** How people ask to join and leave groups, what leaders decide, and the history of it. */
export const groupRequestsFeature = defineFeature({
  schema: [
    activitySchema,
    manualSchema,
    leadershipSchema,
    requestSchema,
    standingSchema,
    userStandingSchema,
    historySchema,
    membershipStream,
  ],
})
