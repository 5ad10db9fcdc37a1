import { createGroupAudience } from '../groups/audience.ts'
import type { TypedEvent } from '../platform/events/catalogue.ts'
import type { EventSource } from '../platform/graphql/event-source.ts'

export const membershipEvents: EventSource = {
  types: ['membership_changed'],
  isAboutGroups: true,
  audience: createGroupAudience,
}

export const requestEvents: EventSource = { ...membershipEvents, types: ['group_request_changed'] }

/** Whoever caused a request to lapse did not decide it, and the user who asked may not be told who that was. */
export const getRequestDecider = ({ data, actorName }: TypedEvent<'group_request_changed'>): string | null =>
  data.action === 'approved' || data.action === 'rejected' ? actorName : null
