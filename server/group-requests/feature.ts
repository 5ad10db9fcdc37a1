import { defineFeature } from '../platform/feature.ts'
import { addRemoveMemberSchema } from './schema/add-remove-member.ts'
import { dailyActivitySchema } from './schema/daily-activity.ts'
import { membershipHistorySchema, membershipSubscription } from './schema/history.ts'
import { ledGroupsSchema } from './schema/led-groups.ts'
import { groupStandingSchema, userStandingSchema } from './schema/membership-standing.ts'
import { requestSubscription } from './schema/request-events.ts'
import { requestSchema } from './schema/requests.ts'

/** Requests to join and leave groups, adding and removing members by hand, and the history of memberships. */
export const groupRequestsFeature = defineFeature({
  schema: [
    dailyActivitySchema,
    addRemoveMemberSchema,
    ledGroupsSchema,
    requestSchema,
    groupStandingSchema,
    userStandingSchema,
    membershipHistorySchema,
    membershipSubscription,
    requestSubscription,
  ],
})
