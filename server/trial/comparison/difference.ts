import type { TranslatableText } from '../../platform/message.ts'

export const DIFFERENCE_KINDS = {
  state: 'The user has another state, or has been deleted.',
  group: 'The user gains or loses a group.',
  account: 'An account on a service is closed.',
  role: 'An account gains or loses a role on its service.',
  name: 'The user has another username, or another name on a service.',
} as const

export const DIFFERENCE_STATUSES = {
  done: 'Muster has it this way now.',
  due: 'It happens at the next sweep, or on a service when the trial ends.',
  held: 'The brake holds it until somebody approves.',
  grace: 'It happens when a grace period ends, unless the user passes again.',
} as const

export interface DifferenceCause {
  readonly status: keyof typeof DIFFERENCE_STATUSES
  readonly reason: TranslatableText
  readonly graceEndsAt?: Date | undefined
}

/** One thing that a user has in the export and not in Muster, or the other way round, or both. */
export interface Difference extends DifferenceCause {
  readonly kind: keyof typeof DIFFERENCE_KINDS
  readonly serviceTitle?: string
  readonly exported: string | null
  readonly muster: string | null
}
