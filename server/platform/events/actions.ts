// What can happen to a request, a grace period, a hold or a service. Subscriptions and webhooks publish these names
// and descriptions, and the log stores the names, so none may be renamed.

export const REQUEST_ACTIONS = {
  made: 'A user asked to join or leave a group.',
  withdrawn: 'The user took the request back.',
  approved: 'The request was approved.',
  rejected: 'The request was rejected.',
  lapsed:
    'The request needs no decision: the user was moved in another way, or the user or the group was deleted.',
} as const

export const GRACE_ACTIONS = {
  started: 'A member fails a filter, and has until the deadline to pass it again.',
  cancelled: 'The member stays, because they pass again or the group no longer applies the filter to them.',
  expired: 'The member is out of the group, and the deadline had passed.',
  left: 'The member is out of the group before the deadline.',
} as const

export const HOLD_ACTIONS = {
  opened: 'The brake has stopped some moves.',
  changed: 'People entered or left a hold, some of them were decided about, or approved moves were made.',
  closed: 'Nobody waits in a hold any more. It closes again if it was rejected and is then approved.',
} as const

export const ACCOUNT_ACTIONS = {
  opened: 'An account on a service was activated.',
  changed: 'The status of an account changed in any other way.',
  closed: 'An account was closed in Muster, or the service no longer has it.',
} as const

export const SERVICE_STATUSES = {
  working: 'The service is not paused, and no call waits to be tried again.',
  failing: 'A call for at least one account has failed, and will be tried again.',
  paused: 'The service has asked not to be called for a while.',
} as const

export type RequestAction = keyof typeof REQUEST_ACTIONS
export type GraceAction = keyof typeof GRACE_ACTIONS
export type HoldAction = keyof typeof HOLD_ACTIONS
export type AccountAction = keyof typeof ACCOUNT_ACTIONS
export type ServiceStatus = keyof typeof SERVICE_STATUSES
