import { defineFeature } from '../platform/feature.ts'
import { activitySchema } from './schema/activity.ts'
import { historySchema } from './schema/history.ts'
import { leadershipSchema } from './schema/leadership.ts'
import { manualSchema } from './schema/manual.ts'
import { requestSchema } from './schema/requests.ts'
import { standingSchema } from './schema/standing.ts'
import { membershipStream } from './schema/stream.ts'
import { userStandingSchema } from './schema/user-standing.ts'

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
